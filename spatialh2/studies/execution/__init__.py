"""Running a study's solves: here, in local processes or on a cluster."""
