"""A tracing compiler for formulas, with its SIMD number types and its cache. It knows no physics."""
