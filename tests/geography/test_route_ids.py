"""Routes between the places of a prepared case, by their ids."""

import pytest

from spatialh2 import InputError, prepare


def test_a_route_to_an_unknown_id_is_refused_with_the_nearest_real_one(towns):
    geography = prepare(towns).geography
    [route] = geography.routes(["West"], ["Alba"])
    assert route.coords[-1] == pytest.approx((-99.0, 40.0))
    with pytest.raises(InputError, match=r"no place with the id 'Albo'\. Did you mean 'Alba'"):
        geography.routes(["West"], ["Albo"])
