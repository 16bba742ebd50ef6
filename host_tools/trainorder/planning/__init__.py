"""Train plans and path allocation. Times are UTC minutes. Nothing here issues an authority."""
