"""From a design to all that a result says of it."""

from spatialh2.assembly.buyers import OWN_PRICES_MOVE, has_buyers_with_own_price
from spatialh2.assembly.case import Case, workings_of
from spatialh2.config.run_record import Run
from spatialh2.network.design import Design
from spatialh2.postprocess.carbon import carbon_notes, carbon_tables
from spatialh2.postprocess.coverage import left_out_by, notable_losses
from spatialh2.postprocess.kpis import key_figures
from spatialh2.postprocess.loss_note import loss_notes
from spatialh2.postprocess.margins import ADDED_CONSTRAINTS_UNKNOWN, with_margins
from spatialh2.postprocess.network_tables import network_tables
from spatialh2.postprocess.result_data import NO_POSITIONS, ResultData
from spatialh2.postprocess.size_notes import size_notes
from spatialh2.postprocess.source_ranges import range_notes
from spatialh2.postprocess.summary_tables import summary_tables


def explain_design(
    case: Case,
    design: Design,
    *,
    run: Run | None = None,
    notes: tuple[str, ...] = (),
    entry_price_per_kg: float | None = None,
    estimates_margins: bool = True,
) -> ResultData:
    """Split the design's cost by the case's charges, and lay it out as frames and key figures.

    Parameters
    ----------
    run
        How the design was made.
    notes
        To follow those of the geography.
    entry_price_per_kg
        If nothing is built: the least price found at which something would be.
    estimates_margins
        Whether to add the estimates at the margin. They take longer than all the rest, and suit only a solve's design.
    """
    workings = workings_of(case)
    geography = case.geography
    bills = workings.ledger.bills(design)
    frames = network_tables(case, design, bills) | summary_tables(case, design, bills)
    frames |= carbon_tables(case, design, bills)
    is_extended = run is not None and "extended_model" in run
    if estimates_margins:
        frames |= with_margins(case, design, frames, is_extended=is_extended)

    all_notes = list(geography.notes) if geography else []
    all_notes += [*workings.notes, *carbon_notes(case, design, bills), *size_notes(case, design)]
    all_notes += [*range_notes(case, design), *notes]
    if entry_price_per_kg is not None and case.scenario and has_buyers_with_own_price(case.scenario):
        all_notes.append(OWN_PRICES_MOVE)
    if is_extended:
        all_notes.append(ADDED_CONSTRAINTS_UNKNOWN)
    all_notes += loss_notes(notable_losses(case))
    if "geometry" not in frames["centres"]:
        all_notes.append(NO_POSITIONS)
    return ResultData(
        name=case.name,
        **frames,
        fields=workings.segments.priced_fields(geography) if geography and workings.segments else None,
        notes=tuple(dict.fromkeys(all_notes)),
        credits=case.credits,
        inputs=workings.inputs,
        entry_price_per_kg=entry_price_per_kg,
        kpis=key_figures(case, design, bills),
        design=design,
        backdrop=geography.backdrop if geography else None,
        left_out=left_out_by(case),
        scenario_toml=case.scenario.to_toml() if case.scenario else None,
        run=run,
        case=case,
    )
