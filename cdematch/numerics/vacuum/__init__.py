"""Zero temperature: the vacuum and the pole masses from the parameters, and the parameters from them.

theory/        the model as arrays
search/        the lowest minimum
loops/         self-energies, pole masses and G_F
spectrum/      particles and observables
ground_state   from the parameters to the vacuum
fitting/       from measured values to the parameters
measured_point a fit as the start of a transition, with its variations
inputs         the way in for both
"""
