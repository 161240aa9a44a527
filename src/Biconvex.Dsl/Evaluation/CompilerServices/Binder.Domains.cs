using Biconvex.Dsl.Evaluation;

namespace Biconvex.Dsl.CompilerServices;

public sealed partial class Binder
{
    /// <summary>The slot of the last mean, or −1.</summary>
    private int _lastMean;

    /// <summary>The matrices whose symmetric parts must be positive definite for the model to be defined.</summary>
    internal List<View> DefiniteMatrices { get; } = [];

    internal List<BoundedSign> BoundedSigns { get; } = [];

    internal bool HasMeanInConstraint => _lastMean >= ObjectiveEnd.Slots;

    /// <summary>A slot for a smooth atom of one or two whole arguments.</summary>
    public int Apply(ArrayAtom atom, string source, View first, View second = default)
    {
        ArgumentNullException.ThrowIfNull(atom);
        if (atom.IsMean)
        {
            KeepNonnegative(first.Count > 0 ? first : throw new BindFault($"{source} has no entries to average"));
            return _lastMean = Slot();
        }
        var matrix = (atom == ArrayAtom.LogDet ? first : second).Square(source);
        if (first.Rows != matrix.Rows)
            throw BindFault.Misfit(source, first, matrix);
        DefiniteMatrices.Add(matrix);
        ExtraWork += (long)matrix.Count * matrix.Rows;
        return Slot();
    }

    /// <summary>
    /// Notes that the proof needs affine values to keep a sign within the bounds. That is checked once all are known.
    /// </summary>
    public void RequireSign(View slots, int sign, string source, string reason) =>
        BoundedSigns.Add(new(slots, sign, Member, source, reason));

    private void ClearDomains()
    {
        DefiniteMatrices.Clear();
        BoundedSigns.Clear();
        _lastMean = -1;
    }
}
