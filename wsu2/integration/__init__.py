"""Total cross sections: the integrand, the adaptive integration, and where it is evaluated."""
