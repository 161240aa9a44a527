using Biconvex.Dsl.Generators.Derivatives;
using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Emit;

/// <summary>Adds each kind of step to the present region, with the code that binds it. Each returns where its result is.</summary>
internal sealed class StepBuilder(RegionBuilder regions)
{
    private const string ViewType = "Bcx::View";

    /// <summary>Computes a formula into slots of its own.</summary>
    public Operand Compute(Formula formula, Origin origin, string hint, Reduction reduction = Reduction.None, ulong alsoBlocks = 0)
    {
        var blocks = formula.Blocks | alsoBlocks;
        if (!formula.Operands.Any(operand => operand.Kind == OperandKind.View))
        {
            var scalars = Hold(formula, origin);
            var slot = regions.Field("int", hint, "bcx.Slot()");
            regions.Add(new ScalarStep(origin.Text, blocks, formula, scalars, slot.InPass, Adds: false));
            return new(OperandKind.Slot, slot.InBinding, blocks, hint);
        }

        var held = Hold(formula, origin, out var first);
        var (kind, slots) = reduction switch
        {
            Reduction.Total => (OperandKind.Slot, "bcx.Slot()"),
            Reduction.RowSums => (OperandKind.View, $"bcx.Slots({first}.Rows, 1)"),
            Reduction.ColumnSums => (OperandKind.View, $"bcx.Slots({first}.Columns, 1)"),
            _ => (OperandKind.View, $"bcx.Slots({first}.Rows, {first}.Columns)"),
        };
        var target = regions.Field(RegionBuilder.TypeOf(kind), hint, slots);
        regions.Add(new MapStep(origin.Text, blocks, formula, held, target.InPass, reduction));
        return new(kind, target.InBinding, blocks, hint);
    }

    public void AddTo(Operand sum, Formula increment, Origin origin)
    {
        var held = Hold(increment, origin);
        regions.Add(new ScalarStep(origin.Text, sum.Blocks, increment, held, regions.Hold(sum), Adds: true));
    }

    public Operand Multiply(Operand left, Operand right, Origin origin) => Bilinear(
        left, right, origin, "Multiply", (l, r) => $"bcx.Product({l}, {r}, {Spelling.Quoted(origin.Text)})",
        (y, l, r) => $"workspace.PullLeft({y}, {l}, {r})", (y, l, r) => $"workspace.PullRight({y}, {l}, {r})");

    public Operand Convolve(Operand left, Operand right, Origin origin) => Bilinear(
        left, right, origin, "Convolve", (l, r) => $"bcx.Convolution({l}, {r})",
        (y, l, r) => $"workspace.PullConvolve({y}, {l}, {r})", (y, l, r) => $"workspace.PullConvolve({y}, {r}, {l})");

    /// <param name="arguments">Those of one of the binder's products with data.</param>
    /// <param name="blocks">What the other factor depends on.</param>
    /// <param name="origin">The product.</param>
    public Operand MultiplyData(string arguments, ulong blocks, Origin origin)
    {
        regions.MakeRoom();
        var (bound, product) = regions.Field("Bcx::DataProduct", "Product", $"bcx.Product({arguments}, {Spelling.Quoted(origin.Text)})");
        regions.Add(new CallStep(origin.Text, blocks, $"workspace.Multiply({product})", $"partials.Multiply({product})", (blocks, $"workspace.PullRight({product})")));
        return new(OperandKind.View, $"{bound}.Result", blocks, "Product");
    }

    /// <param name="kind">Whether the result is one slot or one for each entry.</param>
    /// <param name="call">The call to the binder, without its last argument and its closing bracket.</param>
    /// <param name="blocks">What the arguments depend on.</param>
    /// <param name="origin">The atom.</param>
    public Operand Kinks(OperandKind kind, string call, ulong blocks, Origin origin)
    {
        regions.MakeRoom();
        var (bound, kinks) = regions.Field("Bcx::Extent", "Kinks");
        regions.Add(new CallStep(origin.Text, blocks, $"workspace.Kinks({kinks})", $"partials.Kinks({kinks})", (blocks, $"workspace.PullKinks({kinks})")));
        return regions.Settle(new(kind, $"{call}, out {bound})", blocks, origin.Text));
    }

    public Operand LogSumExp(Operand x, Origin origin)
    {
        regions.MakeRoom();
        var held = regions.Hold(x);
        var (bound, slot) = regions.Field("int", "LogSumExp", "bcx.Slot()");
        var arguments = $"({slot}, {held})";
        regions.Add(new CallStep(origin.Text, x.Blocks, "workspace.LogSumExp" + arguments, "partials.LogSumExp" + arguments, (x.Blocks, "workspace.PullLogSumExp" + arguments)));
        return new(OperandKind.Slot, bound, x.Blocks, "LogSumExp");
    }

    public Operand Gather(Local cells, ulong blocks)
    {
        regions.MakeRoom();
        var sources = regions.Field("Bcx::Extent", "Sources");
        var (bound, view) = regions.Field(ViewType, cells.Name, $"bcx.Gather({cells.Name}, out {sources.InBinding})");
        var arguments = $"({view}, {sources.InPass})";
        regions.Add(new CallStep(cells.Name, blocks, "workspace.Gather" + arguments, "partials.Gather" + arguments, (blocks, "workspace.PullGather" + arguments)));
        return new(OperandKind.View, bound, blocks, cells.Name);
    }

    public Operand CloseTerm(TermValue term, ulong blocks)
    {
        regions.MakeRoom();
        var (bound, index) = regions.Field("int", "Term");
        regions.Add(new CallStep(term.Origin.Text, blocks, $"workspace.Term({index}, changed)", $"partials.Term({index})", (blocks, $"workspace.PullTerm({index}, blocks)")));
        return regions.Settle(new(OperandKind.Slot, $"bcx.Close({term.Term}, {Spelling.Mask(blocks)}, out {bound})", blocks, term.Term));
    }

    private Operand Bilinear(
        Operand left, Operand right, Origin origin, string method, Func<string, string, string> bind,
        Func<string, string, string, string> pullLeft, Func<string, string, string, string> pullRight)
    {
        (left, right) = (regions.Settle(left), regions.Settle(right));
        regions.MakeRoom();
        var (l, r, blocks) = (regions.Hold(left), regions.Hold(right), left.Blocks | right.Blocks);
        var (bound, y) = regions.Field(ViewType, "Product", bind(left.Binding, right.Binding));
        regions.Add(new CallStep(
            origin.Text, blocks, $"workspace.{method}({y}, {l}, {r})", $"partials.{method}({y}, {l}, {r})",
            (left.Blocks, pullLeft(y, l, r)), (right.Blocks, pullRight(y, l, r))));
        return new(OperandKind.View, bound, blocks, "Product");
    }

    private Dictionary<Operand, string> Hold(Formula formula, Origin origin) => Hold(formula, origin, out _);

    /// <summary>Stores the operands, checking that the views among them have the size of the first.</summary>
    private Dictionary<Operand, string> Hold(Formula formula, Origin origin, out string? firstView)
    {
        regions.MakeRoom();
        firstView = null;
        Dictionary<Operand, string> held = [];
        foreach (var operand in formula.Operands)
        {
            if (operand.Kind != OperandKind.View)
            {
                held[operand] = regions.Hold(operand);
            }
            else if (firstView is null)
            {
                var settled = regions.Settle(operand);
                (firstView, held[operand]) = (settled.Binding, regions.Hold(settled));
            }
            else
            {
                held[operand] = regions.Hold(operand with { Binding = $"{operand.Binding}.Like({firstView}, {Spelling.Quoted(origin.Text)})" });
            }
        }
        return held;
    }
}
