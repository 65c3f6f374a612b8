"""From a user's files to a first scenario, in which every guess is marked.

Read the modules in this order.

1. `entries`: the lines and tables of a draft.
2. `given_files` and `sources`: which files were named, and the layers, sheets and rasters that they hold.
3. `columns`: what the name and the cells of a column tell.
4. `crops` and `amounts`: which feedstock a name stands for, and how much of it there is. `joins` and `slices`: where a
   code lies, and which rows of a long table to read.
5. `roles` and `assigning`: what each source is for, alone and then beside the others.
6. `feedstocks`, `market`, `surroundings` and `study_area`: the tables of the scenario.
7. `assembling` and `overriding`: all the tables together, and then with the user's own settings.
8. `toml_text`: the file's text.
9. `draft`: `init` and its result.
"""
