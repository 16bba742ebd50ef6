"""Network control: the safeworking rules and the journal. `control.Control` is the way in."""
