"""Stage 2, Mend: skies are left out, rooms are turned to face in, and solids to face out."""
