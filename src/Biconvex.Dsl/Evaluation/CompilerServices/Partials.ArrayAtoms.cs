using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.CompilerServices;

public sealed partial class Partials
{
    /// <summary>The partials of a smooth atom of whole vectors or matrices.</summary>
    public void Apply(ArrayAtom atom, int result, View first, View second = default)
    {
        ArgumentNullException.ThrowIfNull(atom);
        var slots = Workspace.SlotsOf(first, second);
        var (gradient, hessian, multiply) = atom.Differentiate(_workspace.ValuesOf(slots));
        var product = Mode == PartialsMode.HessianProduct
            ? multiply(Array.ConvertAll(slots, slot => Tangents[slot]))
            : null;
        for (var k = 0; k < slots.Length && !IsFull; k++)
        {
            First(result, slots[k], gradient[k]);
            if (product is not null)
            {
                Backward[slots[k]] += ChainRule.Times(_workspace.Adjoints[result], product[k]);
                continue;
            }
            Second(result, slots[k], hessian(k, k), Blocks.All);
            Deadline.PollItems(NeedsPairs ? k : 1);
            for (var other = 0; other < k && NeedsPairs; other++)
                Second(result, slots[k], slots[other], hessian(k, other), Blocks.All);
        }
    }
}
