using Biconvex.Dsl.Generators.Derivatives;
using Biconvex.Dsl.Generators.Ir;
using Biconvex.Dsl.Generators.Structure;
using Biconvex.Dsl.Generators.Text;

namespace Biconvex.Dsl.Generators.Emit;

/// <summary>
/// Breaks expressions into steps. Arithmetic and smooth atoms are fused into formulas, as far as these stay small.
/// </summary>
internal sealed partial class ExpressionBinder(
    Model model,
    Dictionary<string, OpenTerm> terms,
    Dependencies dependencies,
    RegionBuilder regions,
    StepBuilder steps)
{
    /// <summary>The nodes of a formula, past which part of it gets a slot of its own.</summary>
    private const int MaxFormulaSize = 24;

    /// <summary>
    /// Second derivatives grow with the square of the operands under a curved node, so more get a slot.
    /// </summary>
    private const int MaxCurvedOperands = 3;

    /// <summary>The locals that <see cref="Share"/> has made.</summary>
    private readonly Dictionary<string, Operand> _shared = [];

    /// <summary>The slots that hold an expression. If they are new, they get the given name.</summary>
    public Operand Slots(Expr expr, string? name = null) => expr is Constant constant
        ? ConstantSlot(constant.Value, expr.Origin)
        : InSlots(Formula(expr), expr.Origin, name);

    public Formula Formula(Expr expr) => expr switch
    {
        Constant { Value: > double.NegativeInfinity and < double.PositiveInfinity } constant =>
            new Literal(constant.Value),
        Addition sum => Sum(sum),
        Negation negation => new Minus(Small(negation.Operand)),
        Product product => product.Factors.Skip(1).Aggregate(
            Small(product.Factors[0]), (left, right) => Multiply(left, Small(right), product.Origin)),
        Quotient quotient => Divide(quotient),
        Apply apply => Applied(apply),
        _ => new Leaf(Whole(expr)),
    };

    private static Operand ConstantSlot(double value, Origin origin) =>
        new(OperandKind.Slot, $"bcx.Constant({Spelling.Number(value)})", 0, "Constant", origin.Text);

    private static Operand Then(Operand view, string call) => view with { Binding = view.Binding + call };

    /// <summary>Entries of a vector or matrix; a scalar counts as one entry.</summary>
    private Operand View(Expr expr)
    {
        var slots = Slots(expr);
        return slots.Kind == OperandKind.View
            ? slots
            : slots with { Kind = OperandKind.View, Binding = $"Bcx::View.Scalar({slots.Binding})" };
    }

    private Operand Whole(Expr expr)
    {
        var kind = expr.Shape == Shape.Scalar ? OperandKind.Slot : OperandKind.View;
        Operand Named(string name, string binding) =>
            new(kind, binding, dependencies.Of(expr), Spelling.NameAfter(name), expr.Origin.Text);

        switch (expr)
        {
            case { Shape: Shape.Scalar } when Tree.IsData(expr):
                return Named(expr.Origin.Text, DataCode.Finite(expr)) with { Kind = OperandKind.Number };
            case var _ when Tree.IsData(expr):
                return Named(Tree.Whole(expr).Origin.Text, $"bcx.Constant({DataCode.Of(expr)}, {DataCode.Name(expr)})");
            case VariableRef { Locator: { } locator } member:
                return Named(model.Variables[member.Index].Identifier, locator.Text);
            case VariableRef reference:
                var variable = model.Variables[reference.Index];
                return Named(variable.Name, regions.SlotsOf(variable));
            case LocalRef { Local.IsCells: true } cells:
                return steps.Gather(cells, dependencies.Of(cells));
            case LocalRef { Local.Name: var local }:
                return _shared.TryGetValue(local, out var shared)
                    ? shared
                    : Named(local, local) with { Source = local };
            case Entry { Source: LocalRef { Local: { IsCells: true, Name: var array } } } entry:
                return Named(array, array + DataCode.At(entry));
            case Entry entry:
                var entries = View(entry.Source);
                return Named(entries.Name, entries.Binding + DataCode.At(entry));
            case Slice slice:
                var whole = View(slice.Source);
                return Named(whole.Name, whole.Binding + DataCode.Sliced(slice)) with
                {
                    Source = Mathematics.Of(slice),
                };
            case MatrixProduct product:
                return MatrixProduct(product);
            default:
                return steps.CloseTerm(terms[((TermValue)expr).Term], expr.Origin, dependencies.Of);
        }
    }

    private Operand MatrixProduct(MatrixProduct product)
    {
        var (left, right) = product.Left.Shape == Shape.Vector
            ? (new Slice(SliceKind.Transpose, product.Right, [], Shape.Matrix, product.Right.Origin), product.Left)
            : (product.Left, product.Right);
        if (Tree.IsData(left))
            return steps.MultiplyData(left, View(right), isDataOnLeft: true, product.Origin);
        return Tree.IsData(right)
            ? steps.MultiplyData(right, View(left), isDataOnLeft: false, product.Origin)
            : steps.Kernel(
                new MatrixProductKernel(), [View(left), View(right)], OperandKind.View, "Product", product.Origin);
    }

    /// <summary>A long sum goes on from a slot that holds its start, so it adds in the user's order.</summary>
    private Formula Sum(Addition sum)
    {
        List<Formula> addends = [];
        foreach (var term in sum.Terms)
        {
            if (addends.Count > 1 && addends.Sum(earlier => earlier.Size) > MaxFormulaSize)
                addends = [new Leaf(steps.Compute(new Plus([.. addends]), sum.Origin, "Subtotal"))];
            addends.Add(Small(term));
        }
        return addends.Count == 1 ? addends[0] : new Plus([.. addends]);
    }

    private Times Multiply(Formula left, Formula right, Origin origin) => left.Blocks != 0 && right.Blocks != 0
        ? new(Curved(left, origin), Curved(right, origin))
        : new(Small(left, origin), right);

    private Over Divide(Quotient quotient)
    {
        var numerator = Small(quotient.Numerator);
        var denominator = Small(quotient.Denominator);
        return denominator.Blocks != 0
            ? new(Curved(numerator, quotient.Origin), Curved(denominator, quotient.Origin))
            : new(numerator, Divisor(denominator, quotient.Denominator));
    }

    /// <summary>Dividing by zero is an infinite coefficient, and is reported as one.</summary>
    private static Formula Divisor(Formula formula, Expr divisor)
    {
        if (formula is not (Literal { Value: 0 } or Leaf { Operand.Kind: OperandKind.Number }))
            return formula;
        var code = $"Bcx::Binder.Divisor({DataCode.Finite(divisor)}, {DataCode.Name(divisor)})";
        return new Leaf(new(OperandKind.Number, code, 0, formula.Name, divisor.Origin.Text));
    }

    private Formula Small(Expr expr) => Small(Formula(expr), expr.Origin);

    private Formula Small(Formula formula, Origin origin) =>
        formula.Size > MaxFormulaSize ? new Leaf(InSlots(formula, origin)) : formula;

    private Formula Curved(Formula formula, Origin origin) =>
        formula.Operands.Count(operand => operand.Blocks != 0) > MaxCurvedOperands
            ? new Leaf(InSlots(formula, origin))
            : Small(formula, origin);

    private Operand InSlots(Formula formula, Origin origin, string? name = null) => formula switch
    {
        Literal literal => ConstantSlot(literal.Value, origin),
        Leaf { Operand: { Kind: OperandKind.Number } number } =>
            number with { Kind = OperandKind.Slot, Binding = $"bcx.Constant({number.Binding})" },
        Leaf leaf => leaf.Operand,
        _ => steps.Compute(formula, origin, name),
    };
}
