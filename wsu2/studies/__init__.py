"""What is computed from many amplitudes: Ward checks, scans, partial waves and timings."""
