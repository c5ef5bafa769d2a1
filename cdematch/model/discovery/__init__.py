"""The symmetries and multiplets of a model that is given by its coupling tensors alone."""
