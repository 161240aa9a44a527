namespace Biconvex.Dsl.CompilerServices;

public sealed partial class Workspace
{
    /// <summary>Evaluates a smooth atom of whole vectors or matrices.</summary>
    public void Apply(ArrayAtom atom, int result, View first, View second = default)
    {
        ArgumentNullException.ThrowIfNull(atom);
        Values[result] = atom.Evaluate(ValuesOf(SlotsOf(first, second)));
    }

    /// <summary>Pulls back through <see cref="Apply"/>, to the first argument for 0 and to the second for 1.</summary>
    public void PullApply(ArrayAtom atom, int argument, int result, View first, View second = default)
    {
        ArgumentNullException.ThrowIfNull(atom);
        if (Adjoints[result] == 0)
            return;
        var slots = SlotsOf(first, second);
        var gradient = atom.Differentiate(ValuesOf(slots)).Gradient;
        for (var k = argument * first.Count; k < first.Count + argument * second.Count; k++)
            Adjoints[slots[k]] += Adjoints[result] * gradient[k];
    }

    /// <summary>The slots of one view and then of another, column by column.</summary>
    internal static int[] SlotsOf(View first, View second)
    {
        var slots = new int[first.Count + second.Count];
        for (var k = 0; k < slots.Length; k++)
            slots[k] = k < first.Count ? first.Flat(k) : second.Flat(k - first.Count);
        return slots;
    }

    internal double[] ValuesOf(int[] slots) => Array.ConvertAll(slots, slot => Values[slot]);
}
