"""Travel, sites and a base map from an OpenStreetMap extract.

The data flows from `source`, `tidying` and `scanning` (the file) through `survey` (its roads), `segments` (as
one profile may use them) and `snapping` (where places join them) to `graph`, which `routing` searches.
`region` ties these steps together.
"""
