"""Writes the files that NumPy made for these tests. version-1.npz is a checkpoint of that format, and is never remade."""
import numpy as np

left, right = np.arange(8).reshape(4, 2), np.arange(6).reshape(2, 3) + 8
np.savez("rows.npz", Left=left * 1.0, Right=right * 1.0, notes=np.array(["other arrays are ignored"]))
np.savez("columns.npz", Right=np.asfortranarray(right, dtype=">f8"), Left=np.asfortranarray(left, dtype="<f2"))
np.savez_compressed("compressed.npz", Left=left.astype("<f4"), Right=right.astype("<i8"))
np.savez("objects.npz", Left=left.astype(object), Right=right)
np.savez("complex.npz", Left=left * 1j, Right=right)
np.savez("not-finite.npz", Left=left, Right=np.where(right == 9, np.nan, right))
np.savez("kinds.npz", **{
    "Cube": np.asfortranarray(np.arange(12).reshape(2, 3, 2)),
    "Channel": np.arange(6, dtype="<c8").reshape(2, 3) * np.complex64(1 - 2j),
    "Phasor": 3.0,
    "Rates[km/h]": 1.5,
    "Rates[crème%005C]": 2.5,
    "Pumps[0].Speed": [[7], [8]],
})
