"""Trains the small ReLU network of iris.pwl, and saves it as iris.npz in affinitree's layout.

Needs NumPy and scikit-learn. The measurements are Edgar Anderson's, published by R. A. Fisher in
"The use of multiple measurements in taxonomic problems" (1936); scikit-learn ships them.
"""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from sklearn.datasets import load_iris
from sklearn.model_selection import train_test_split
from sklearn.neural_network import MLPClassifier
from sklearn.preprocessing import StandardScaler

Array = NDArray[np.float64]
Layer = tuple[Array, Array]

HIDDEN_WIDTHS = (8, 8)
SEED = 0


def train(flowers: Array, species: NDArray[np.int64]) -> list[Layer]:
    """Returns each layer's weights, one row for each output, and its bias."""
    scaler = StandardScaler().fit(flowers)
    network = MLPClassifier(HIDDEN_WIDTHS, alpha=0.1, max_iter=5000, random_state=SEED)
    network.fit(scaler.transform(flowers), species)
    layers = [(w.T, b) for w, b in zip(network.coefs_, network.intercepts_, strict=True)]
    # With the scaling folded into the first layer, the network takes centimetres.
    weights = layers[0][0] / scaler.scale_
    return [(weights, layers[0][1] - weights @ scaler.mean_), *layers[1:]]


def predict(layers: list[Layer], flowers: Array) -> NDArray[np.int64]:
    values = flowers
    for weights, bias in layers[:-1]:
        values = np.maximum(values @ weights.T + bias, 0)
    weights, bias = layers[-1]
    species: NDArray[np.int64] = np.argmax(values @ weights.T + bias, axis=1)
    return species


def save(layers: list[Layer], path: Path) -> None:
    arrays: dict[str, Array] = {}
    for index, (weights, bias) in enumerate(layers):
        arrays[f"{2 * index:03}.linear.weights"] = np.ascontiguousarray(weights)
        arrays[f"{2 * index:03}.linear.bias"] = bias
        if index < len(layers) - 1:
            arrays[f"{2 * index + 1:03}.relu"] = np.zeros(0)
    np.savez_compressed(path, allow_pickle=False, **arrays)


def main() -> None:
    flowers, species = load_iris(return_X_y=True)
    seen, unseen, seen_species, unseen_species = train_test_split(
        flowers, species, test_size=0.2, stratify=species, random_state=SEED
    )
    layers = train(seen, seen_species)
    right = np.sum(predict(layers, unseen) == unseen_species)
    path = Path(__file__).with_name("iris.npz")
    save(layers, path)
    print(f"{path.name}: {right} of {len(unseen)} held-out flowers are classified correctly")


if __name__ == "__main__":
    main()
