"""Monte Carlo over uncertain settings.

`distributions` draws the settings, `regret` prices keeping the base design, `simulation` solves and tabulates the
draws, `report` puts the answer in words, and `study` has the public function and class.
"""
