"""Many solves at once: sweeps, comparisons of models, and made-up instances to run them on."""
