"""Tables, text, dates and units, as people save them."""
