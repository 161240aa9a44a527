using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.Global.Factorable;

namespace Biconvex.Dsl.Global.Reading;

/// <summary>
/// Reads a step that the runtime computes from its partials, where each operand that is not data is zero. If no second
/// partial varies, the step is a polynomial of degree two, and these are its coefficients.
/// </summary>
internal sealed class KernelReader(StepReader slots, ProgramBuilder builder, Problem problem) : PartialsObserver
{
    private readonly List<(int Result, int Operand, double Value)> _firsts = [];
    private bool _isCurved;

    /// <summary>That of the method of <see cref="Partials"/> which is called next.</summary>
    public string Name { get; set; } = "";

    public override void First(int result, int operand, double value)
    {
        if (value != 0 || Name == nameof(Partials.LogSumExp))
            _firsts.Add((result, operand, value));
    }

    public override void Second(int result, int left, int right, double value, ulong varies)
    {
        // The first partials hold a product with data once, and a product of two data twice.
        if (varies != 0)
            _isCurved = true;
        else if (slots.IsData(left) == slots.IsData(right))
            slots.Add(result, (slots.IsData(left) ? -value : value) * builder.Multiply(slots[left], slots[right]));
    }

    public override void AtomCalls(ReadOnlySpan<AtomCall> calls)
    {
        foreach (var (atom, arguments, result, _) in calls)
        {
            var forms = Array.ConvertAll(
                problem.AtomArguments.Slice(arguments.Start, arguments.Count).ToArray(), slot => slots[slot]);
            slots.Add(result, builder.Apply((point, subgradient) => atom.Evaluate(point, subgradient), forms));
        }
    }

    /// <summary>Ends the step whose partials have been given, if there is one.</summary>
    public void Finish()
    {
        if (!_isCurved)
        {
            foreach (var (result, operand, value) in _firsts)
                slots.Add(result, value * slots[operand]);
        }
        else if (Name == nameof(Partials.LogSumExp))
        {
            Affine[] forms = [.. _firsts.Select(first => slots[first.Operand])];
            slots.Add(_firsts[0].Result, builder.Apply(ConvexFunctions.LogSumExp, forms));
        }
        else
        {
            throw builder.Refusal("it knows no relaxation of this atom. Write the term with other atoms, or use Solve");
        }
        _firsts.Clear();
        _isCurved = false;
    }
}
