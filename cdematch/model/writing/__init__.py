"""A model as a model file. One that was given by tensors gets its terms from `terms_of_tensors`."""
