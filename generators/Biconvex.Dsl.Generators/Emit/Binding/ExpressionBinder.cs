using Biconvex.Dsl.Generators.Derivatives;
using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Emit;

/// <summary>Breaks expressions into steps. Arithmetic and smooth atoms are fused into formulas, as far as these stay small.</summary>
internal sealed partial class ExpressionBinder(Model model, Dependencies dependencies, RegionBuilder regions, StepBuilder steps)
{
    /// <summary>The nodes of a formula, past which part of it gets a slot of its own.</summary>
    private const int MaxFormulaSize = 24;

    /// <summary>Second derivatives grow with the square of the operands under a curved node, so more than this get a slot.</summary>
    private const int MaxCurvedOperands = 3;

    /// <summary>The slots that hold an expression.</summary>
    public Operand Slots(Expr expr, string? hint = null) => expr is Constant constant
        ? new(OperandKind.Slot, $"bcx.Constant({Spelling.Number(constant.Value)})", 0, "Constant")
        : InSlots(Formula(expr), expr.Origin, hint ?? expr.Origin.Text);

    public Formula Formula(Expr expr) => expr switch
    {
        Addition sum => Sum(sum),
        Negation negation => new Minus(Small(negation.Operand)),
        Product product => product.Factors.Skip(1).Aggregate(Small(product.Factors[0]), (left, right) => Multiply(left, Small(right), product.Origin)),
        Quotient quotient => Divide(Small(quotient.Numerator), Small(quotient.Denominator), quotient.Origin),
        Apply apply => Applied(apply),
        _ => new Leaf(Whole(expr)),
    };

    /// <summary>Entries of a vector or matrix; a scalar counts as one entry.</summary>
    private Operand View(Expr expr)
    {
        var slots = Slots(expr);
        return slots.Kind == OperandKind.View ? slots : slots with { Kind = OperandKind.View, Binding = $"Bcx::View.Scalar({slots.Binding})" };
    }

    private Operand Whole(Expr expr)
    {
        var (blocks, hint) = (dependencies.Of(expr), expr.Origin.Text);
        var kind = expr.Shape == Shape.Scalar ? OperandKind.Slot : OperandKind.View;
        if (Tree.IsData(expr))
        {
            var code = kind == OperandKind.View ? $"bcx.Constant({DataCode.Of(expr)}, {DataCode.Name(expr)})" : DataCode.Finite(expr);
            return new(kind == OperandKind.View ? kind : expr is Constant && code == DataCode.Of(expr) ? OperandKind.Literal : OperandKind.Number, code, 0, hint);
        }
        return expr switch
        {
            VariableRef variable => new(kind, $"bcxModel.{model.Variables[variable.Index].Name}At", blocks, model.Variables[variable.Index].Name),
            LocalRef { Local.IsCells: true } cells => steps.Gather(cells.Local, blocks),
            LocalRef local => new(kind, local.Local.Name, blocks, local.Local.Name),
            Entry { Source: LocalRef { Local.IsCells: true } cells } entry => new(kind, cells.Local.Name + DataCode.At(entry.Row, entry.Column, entry.Origin), blocks, hint),
            Entry entry => new(kind, View(entry.Source).Binding + DataCode.At(entry.Row, entry.Column, entry.Origin), blocks, hint),
            Slice slice => new(kind, View(slice.Source).Binding + DataCode.Sliced(slice), blocks, slice.Source.Origin.Text),
            MatrixProduct product => MatrixProduct(product.Left, product.Right, product.Origin),
            _ => steps.CloseTerm((TermValue)expr, blocks),
        };
    }

    private Operand MatrixProduct(Expr left, Expr right, Origin origin)
    {
        if (left.Shape == Shape.Vector)
            (left, right) = (new Slice(SliceKind.Transpose, right, [], Shape.Matrix, right.Origin), left);
        if (Tree.IsData(left))
            return steps.MultiplyData($"{DataCode.Of(left)}, {DataCode.Name(left)}, {View(right).Binding}", dependencies.Of(right), origin);
        if (!Tree.IsData(right))
            return steps.Multiply(View(left), View(right), origin);
        var transposed = steps.MultiplyData($"{View(left).Binding}, {DataCode.Of(right)}, {DataCode.Name(right)}", dependencies.Of(left), origin);
        return Then(transposed, ".Transpose()");
    }

    /// <summary>A long sum goes on from a slot that holds its start, so it adds in the user's order.</summary>
    private Formula Sum(Addition sum)
    {
        List<Formula> terms = [];
        foreach (var term in sum.Terms)
        {
            if (terms.Count > 1 && terms.Sum(earlier => earlier.Size) > MaxFormulaSize)
                terms = [new Leaf(steps.Compute(new Plus([.. terms]), sum.Origin, "Sum"))];
            terms.Add(Small(term));
        }
        return terms.Count == 1 ? terms[0] : new Plus([.. terms]);
    }

    private Times Multiply(Formula left, Formula right, Origin origin) => left.Blocks != 0 && right.Blocks != 0
        ? new(Curved(left, origin), Curved(right, origin))
        : new(Small(left, origin), right);

    private Over Divide(Formula numerator, Formula denominator, Origin origin) =>
        denominator.Blocks != 0 ? new(Curved(numerator, origin), Curved(denominator, origin)) : new(numerator, Divisor(denominator));

    /// <summary>Dividing by zero is an infinite coefficient, and is reported as one.</summary>
    private static Formula Divisor(Formula denominator) => denominator is Leaf { Operand: { Kind: OperandKind.Number or OperandKind.Literal } number }
        && (number.Kind == OperandKind.Number || number.Binding == Spelling.Number(0))
        ? new Leaf(number with { Kind = OperandKind.Number, Binding = $"Bcx::Binder.Divisor({number.Binding}, {Spelling.Quoted(number.Hint)})" })
        : denominator;

    private Formula Small(Expr expr) => Small(Formula(expr), expr.Origin);

    private Formula Small(Formula formula, Origin origin) => formula.Size > MaxFormulaSize ? new Leaf(InSlots(formula, origin, origin.Text)) : formula;

    private Formula Curved(Formula formula, Origin origin) =>
        formula.Operands.Count(operand => operand.Blocks != 0) > MaxCurvedOperands ? new Leaf(InSlots(formula, origin, origin.Text)) : Small(formula, origin);

    private Operand InSlots(Formula formula, Origin origin, string hint) => formula switch
    {
        Leaf { Operand: { Kind: OperandKind.Slot or OperandKind.View } slots } => slots,
        Leaf { Operand: var number } => number with { Kind = OperandKind.Slot, Binding = $"bcx.Constant({number.Binding})" },
        _ => steps.Compute(formula, origin, hint),
    };

    private static Operand Then(Operand view, string call) => view with { Binding = view.Binding + call };
}
