using System.Text;
using Biconvex.Dsl.Evaluation;

namespace Biconvex.Dsl.Saving;

/// <summary>A variable as NumPy sees it, and where its entries lie in a point.</summary>
/// <param name="Name">Its name or path, as a zip file can hold it.</param>
/// <param name="Shape">Empty for a scalar.</param>
/// <param name="Strides">The distance in slots along each dimension.</param>
/// <param name="Offset">The slot of its first entry.</param>
/// <param name="ImaginaryOffset">That of the first imaginary part; null if it is real.</param>
internal sealed record VariableArray(string Name, int[] Shape, int[] Strides, int Offset, int? ImaginaryOffset)
{
    public bool IsComplex => ImaginaryOffset is not null;

    public static VariableArray Of(VariableInfo variable)
    {
        var slots = variable.Slots;
        var shape = variable.Dimensions ?? variable.Source switch
        {
            null => [],
            { Columns: 1, IsMatrix: false, Storage: not double[,] } => [slots.Rows],
            _ => [slots.Rows, slots.Columns],
        };

        // A three-way array has a row for each pair of its first two indices.
        int[] strides = shape is [_, var middle, _]
            ? [middle * slots.RowStride, slots.RowStride, slots.ColumnStride]
            : [slots.RowStride, slots.ColumnStride];
        var imaginary = variable.IsComplex ? slots.Offset + slots.Count / 2 : (int?)null;
        return new(Escaped(variable.Name), shape, strides[..shape.Length], slots.Offset, imaginary);
    }

    /// <summary>The slot of each number of a file with this shape.</summary>
    /// <param name="isFortranOrder">Whether the first index runs fastest, and not the last.</param>
    /// <param name="isComplex">Whether an imaginary part follows each real one.</param>
    public IEnumerable<int> Slots(bool isFortranOrder, bool isComplex)
    {
        var index = new int[Shape.Length];
        var place = 0;
        for (var left = Shape.Aggregate(1, (count, length) => count * length); left > 0; left--)
        {
            yield return Offset + place;
            if (isComplex)
                yield return ImaginaryOffset!.Value + place;
            for (var carry = 0; carry < index.Length; carry++)
            {
                var axis = isFortranOrder ? carry : index.Length - 1 - carry;
                place += Strides[axis];
                if (++index[axis] < Shape[axis])
                    break;
                place -= index[axis] * Strides[axis];
                index[axis] = 0;
            }
        }
    }

    /// <summary>Writes as <c>%XXXX</c> what Python or UTF-8 would change in the name of a zip entry.</summary>
    private static string Escaped(string name)
    {
        var text = new StringBuilder();
        for (var i = 0; i < name.Length; i++)
        {
            if (char.IsSurrogatePair(name, i))
                text.Append(name[i]).Append(name[++i]);
            else if (name[i] is '\0' or '\\' || char.IsSurrogate(name[i]))
                text.Append(FormattableString.Invariant($"%{(int)name[i]:X4}"));
            else
                text.Append(name[i]);
        }
        return text.ToString();
    }
}
