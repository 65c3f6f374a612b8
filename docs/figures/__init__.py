"""For each page of the manual: `phrases`, for docs/check_figures.py, and any `pictures`, for docs/make_pictures.py."""
