"""First-order field redefinitions of the tree-level 3d action, on plane waves.

Under φ → φ + X the action changes by ∫ X·E, with the equations of motion

    E_s = −D²R + V'(R) + ½ O(4,5) R A0 A0           E_a = −D²A0 + ½ O(4,5) R R A0
    E_ja = −D_i F_ij − D_jR·G^a R − D_jA0·G^a A0     where D = ∂ − G^a A^a

X runs over the products of covariant fields up to dimension three, each with an arbitrary tensor.
"""

from dataclasses import replace
from itertools import combinations_with_replacement, product

import numpy as np
from oracle.lagrangian import Background, add, scaled, tree_tensors
from oracle.waves import random_legs

# (fields, the indices of the free tensor). Indices in one group are symmetric.
REDEFINITIONS = [
    ("ER_s", "s"),
    ("R_t ER_s", "s t"),
    ("DDR_t ER_s", "s t"),
    ("R_t R_u ER_s", "s tu"),
    ("A_a A_b ER_s", "s ab"),
    ("R_t R_u R_v ER_s", "s tuv"),
    ("R_t A_a A_b ER_s", "s t ab"),
    ("A_b EA_a", "a b"),
    ("DDA_b EA_a", "a b"),
    ("R_s A_b EA_a", "a s b"),
    ("R_s R_t A_b EA_a", "a st b"),
    ("A_b A_c A_d EA_a", "a bcd"),
    ("DF_jb EF_ja", "a b"),
    ("R_s DR_jt EF_ja", "a s t"),
    ("A_b DA_jc EF_ja", "a b c"),
    ("A_b dual_jc EF_ja", "a b c"),
]


class Variations(Background):
    def __init__(self, theory, legs, T):
        super().__init__(theory, legs, T)
        self.theory = theory
        tree, fields = tree_tensors(theory, T), self.fields
        fields["ER"] = add(
            scaled(-1, fields["DDR"]),
            {0: tree[1, 1]},
            self.product(tree[2, 1], "st", "R_t", "s"),
            self.product(tree[3, 1] / 2, "stu", "R_t R_u", "s"),
            self.product(tree[4, 4] / 6, "stuv", "R_t R_u R_v", "s"),
            self.product(tree[4, 5] / 2, "stab", "R_t A_a A_b", "s"),
        )
        if (5, 2) in tree:
            fields["ER"] = add(fields["ER"], self.product(tree[5, 2] / 24, "stuvw", "R_t R_u R_v R_w", "s"))
        if (6, 9) in tree:
            sextic = self.product(tree[6, 9] / 120, "stuvwx", "R_t R_u R_v R_w R_x", "s")
            fields["ER"] = add(fields["ER"], sextic)
        fields["EA"] = add(
            scaled(-1, fields["DDA"]), self.product(tree[4, 5] / 2, "stab", "R_s R_t A_b", "a")
        )
        fields["EF"] = add(
            scaled(-1, fields["DF"]),
            self.product(-self.generators["s"], "ast", "DR_js R_t", "ja"),
            self.product(-self.generators["a"], "abc", "DA_jb A_c", "ja"),
        )

    def vertices(self):
        """[background, component of a free tensor]: the n-point function of each ∫ X·E."""
        batch = self.legs.momenta.shape[1]
        columns = []
        for factors, free in REDEFINITIONS:
            groups = free.split()
            sizes = [self.theory.scalars if group >= "s" else self.theory.vectors for group in groups]
            choices = map(combinations_with_replacement, map(range, sizes), map(len, groups))
            components = np.array([sum(choice, ()) for choice in product(*choices)])
            vertex = self.product(1, "", factors, "".join(groups)).get(self.legs.all)
            columns.append(np.zeros((batch, len(components))) if vertex is None else vertex[:, *components.T])
        return np.hstack(columns)


class Redefinitions:
    """The span of all ∫ X·E, seen through vertices with 0 to 6 legs on more backgrounds than unknowns."""

    def __init__(self, theory, T):
        def backgrounds(count, batch):
            legs = random_legs(theory, "*" * count, seed=count, batch=(batch,))
            # Imaginary momenta make the matrix real, and its decomposition quicker.
            return Variations(theory, replace(legs, momenta=1j * legs.momenta), T)

        unknowns = backgrounds(1, 1).vertices().size
        batches = {1: 10, 2: unknowns // 10 + 20, 3: unknowns // 3 + 20, 4: 2 * unknowns // 3, 5: 20, 6: 10}
        self.backgrounds = {backgrounds(count, batch): batch for count, batch in batches.items()}
        no_legs = np.zeros(unknowns, dtype=complex)
        no_legs[: theory.scalars] = tree_tensors(theory, T)[1, 1]
        matrix = np.vstack([no_legs, *(background.vertices() for background in self.backgrounds)]).real
        self.weights = 1 / (1 + np.linalg.norm(matrix, axis=1))
        vectors, values, _ = np.linalg.svd(self.weights[:, None] * matrix, full_matrices=False)
        self.span = vectors[:, values > 1e-11 * values[0]]

    def remainder(self, tensors):
        """The size of the part of a Lagrangian that no redefinition gives, relative to the whole."""
        tensors = {label: tensor for label, tensor in tensors.items() if tensor.any()}
        rows = [[tensors.pop((0, 1), 0)]]
        for background, batch in self.backgrounds.items():
            rows.append(sum((background.vertex(*item) for item in tensors.items()), np.zeros(batch)))
        vertices = self.weights * np.concatenate(rows)
        rest = vertices - self.span @ (vertices @ self.span)
        return np.linalg.norm(rest) / (np.linalg.norm(vertices) or 1)
