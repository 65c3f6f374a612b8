"""The supply curve, traced over a range of prices.

`envelope` is the algorithm, `curve` applies it to a case, `report` puts the answer in words and charts, and `study`
has the public function and class.
"""
