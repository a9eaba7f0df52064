"""What every layer uses: units, arithmetic, safe writing, size limits and compiling."""
