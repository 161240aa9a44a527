using Biconvex.Dsl.Evaluation;

namespace Biconvex.Dsl.CompilerServices;

public sealed partial class Binder
{
    /// <summary>The slot of the last atom with an apex, or −1.</summary>
    private int _lastApex;

    /// <summary>The matrices whose symmetric parts must be positive definite for the model to be defined.</summary>
    internal List<View> DefiniteMatrices { get; } = [];

    internal List<BoundedSign> BoundedSigns { get; } = [];

    /// <summary>Whether a constraint holds an atom that <see cref="ArrayAtom.HasApex"/>.</summary>
    internal bool HasApexInConstraint => _lastApex >= ObjectiveEnd.Slots;

    /// <summary>A slot for a smooth atom of one or two whole arguments.</summary>
    public int Apply(ArrayAtom atom, string source, View first, View second = default)
    {
        ArgumentNullException.ThrowIfNull(atom);
        ExtraWork += atom.Bind(this, first, second, source);
        _lastApex = atom.HasApex ? SlotCount : _lastApex;
        return Slot();
    }

    /// <summary>
    /// Notes that the proof needs affine values to keep a sign within the bounds. That is checked once all are known.
    /// </summary>
    public void RequireSign(View slots, int sign, string source, string reason) =>
        BoundedSigns.Add(new(slots, sign, Member, source, reason));

    /// <summary>Notes the domain of a mean. Returns the work of one evaluation.</summary>
    internal long BindMean(View entries, string source)
    {
        KeepNonnegative(entries.Count > 0 ? entries : throw new BindFault($"{source} has no entries to average"));
        return entries.Count;
    }

    /// <summary>Notes that an atom inverts a matrix. Returns the work of that.</summary>
    internal long BindDefinite(View matrix, string source)
    {
        DefiniteMatrices.Add(matrix.Square(source));
        return (long)matrix.Count * matrix.Rows;
    }

    private void ClearDomains()
    {
        DefiniteMatrices.Clear();
        BoundedSigns.Clear();
        _lastApex = -1;
    }
}
