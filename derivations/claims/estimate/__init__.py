"""Where no proof is found: samples of what is shown to be regular, and Richardson extrapolation."""
