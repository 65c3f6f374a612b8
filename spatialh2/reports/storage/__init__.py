"""Result folders: writing them safely, and opening them again.

- `folder` replaces a folder's result whole or not at all, and reads one while another process may be saving.
- `locking` makes the saves to one folder take turns.
- `ownership` tells which files may be replaced, so that a save never costs the user one.
- `outputs` lists the files that each command may write.
- `plain_files` writes JSON and CSV. `exact_tables` keeps frames with every value and type.
- `workbook` writes results.xlsx.
- `saved_study` opens the folder of a study or companion model.

None of these loads a GIS library, except to read back a frame that has geometry.
"""
