"""Stage 4, Regions: unwanted islands are dropped, and patches are welded into regions."""
