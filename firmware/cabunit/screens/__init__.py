"""What the driver sees, as text in fixed rows. A display turns that into pixels."""
