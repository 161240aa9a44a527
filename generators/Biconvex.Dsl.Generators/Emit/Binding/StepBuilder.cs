using Biconvex.Dsl.Generators.Atoms;
using Biconvex.Dsl.Generators.Ir;
using Biconvex.Dsl.Generators.Structure;
using Biconvex.Dsl.Generators.Text;

namespace Biconvex.Dsl.Generators.Emit;

/// <summary>
/// Adds each kind of step to the present region, with the code that binds it. Each returns where its result is.
/// </summary>
internal sealed class StepBuilder(RegionBuilder regions)
{
    /// <summary>Computes a formula into slots of its own.</summary>
    /// <param name="formula">What is computed.</param>
    /// <param name="origin">What the user wrote.</param>
    /// <param name="name">What holds the result; by default it is named after the formula.</param>
    /// <param name="reduction">What becomes of the entries.</param>
    /// <param name="alsoBlocks">Blocks whose change it must follow besides its own.</param>
    public Operand Compute(
        Formula formula, Origin origin, string? name = null, Reduction reduction = Reduction.None, ulong alsoBlocks = 0)
    {
        var blocks = formula.Blocks | alsoBlocks;
        var (held, first) = Hold(formula, origin);
        var (kind, slots) = (first, reduction) switch
        {
            (null, _) or (_, Reduction.Total) => (OperandKind.Slot, "bcx.Slot()"),
            (_, Reduction.RowSums) => (OperandKind.View, $"bcx.Slots({first}.Rows, 1)"),
            (_, Reduction.ColumnSums) => (OperandKind.View, $"bcx.Slots({first}.Columns, 1)"),
            _ => (OperandKind.View, $"bcx.Slots({first}.Rows, {first}.Columns)"),
        };
        var (result, target) = Result(kind, name ?? formula.Name, origin, slots, blocks);
        regions.Add(first is null
            ? new ScalarStep(origin.Text, blocks, formula, held, target, Adds: false)
            : new MapStep(origin.Text, blocks, formula, held, target, reduction));
        return result;
    }

    public void AddTo(Operand sum, Formula increment, Origin origin)
    {
        var held = Hold(increment, origin).Held;
        regions.Add(new ScalarStep(origin.Text, sum.Blocks, increment, held, regions.Hold(sum), Adds: true));
    }

    public Operand Kernel(IKernel kernel, Operand[] arguments, OperandKind kind, string name, Origin origin)
    {
        arguments = [.. arguments.Select(regions.Settle)];
        regions.MakeRoom();
        string[] held = [.. arguments.Select(regions.Hold)];
        string[] symbols = [.. arguments.Select(argument => Mathematics.Of(argument.Source))];
        var blocks = arguments.Aggregate(0UL, (all, argument) => all | argument.Blocks);
        var slots =
            kernel.Allocation([.. arguments.Select(argument => argument.Binding)], Spelling.Quoted(origin.Text));
        var (result, target) = Result(kind, name, origin, "bcx." + slots, blocks);
        var gradient = arguments.SelectMany((argument, i) => (GradientLine[])
        [
            Explanation(argument.Blocks, symbols[i], kernel.GradientNotation(i, symbols)),
            new(argument.Blocks, kernel.Pullback(i, target, held)),
        ]);
        regions.Add(new CallStep(origin.Text, blocks, kernel.Call(target, held), [.. gradient]));
        return result;
    }

    /// <summary>The product of a matrix of data and another factor, which keeps sparse data sparse.</summary>
    public Operand MultiplyData(Expr data, Operand other, bool isDataOnLeft, Origin origin)
    {
        regions.MakeRoom();
        var matrix = $"{DataCode.Of(data)}, {DataCode.Name(data)}";
        var factors = isDataOnLeft ? $"{matrix}, {other.Binding}" : $"{other.Binding}, {matrix}";
        var (bound, product) = regions.Field(
            "Bcx::DataProduct", "Product", origin.Text, $"bcx.Product({factors}, {Spelling.Quoted(origin.Text)})");
        var transposed = Mathematics.Transposed(Mathematics.Of(data));
        regions.Add(new CallStep(
            origin.Text,
            other.Blocks,
            $"Multiply({product})",
            Explanation(
                other.Blocks, Mathematics.Of(other.Source), isDataOnLeft ? $"{transposed}·G" : $"G·{transposed}"),
            new(other.Blocks, $"PullRight({product})")));

        // With the data on the right, the runtime computes the transpose of the product.
        var slots = isDataOnLeft ? $"{bound}.Result" : $"{bound}.Result.Transpose()";
        return new(OperandKind.View, slots, other.Blocks, "Product", origin.Text);
    }

    /// <summary>
    /// The runtime's convex atom, of each entry or pair of entries, or of all the entries of one view.
    /// </summary>
    public Operand Nonsmooth(NonsmoothAtom atom, Operand[] arguments, string? parameter, Origin origin)
    {
        regions.MakeRoom();
        var blocks = arguments.Aggregate(0UL, (all, argument) => all | argument.Blocks);
        var mask = Spelling.Mask(blocks);
        var made = atom.TakesRowCount ? $"({arguments[0].Binding}.Rows)" : parameter is null ? "" : $"({parameter})";
        var start = $"Bcx::NonsmoothAtom.{atom.RuntimeAtom}{made}, {arguments[0].Binding}";
        var second = arguments.Length > 1 ? arguments[1].Binding : "null";
        var (bound, atoms) = regions.Field("Bcx::Extent", atom.Name + "Atoms", source: "");
        var (kind, call) = (atom.Reads, arguments[0].Kind) switch
        {
            (Reads.EachEntry, OperandKind.View) => (OperandKind.View, $"NonsmoothOfEach({start}, {second}, {mask}"),
            (Reads.EachEntry, _) => (OperandKind.Slot, $"Nonsmooth({start}, {second}, {mask}"),
            _ => (OperandKind.Slot, $"NonsmoothOfAll({start}, {mask}, {Spelling.Quoted(origin.Text)}"),
        };
        regions.Add(new CallStep(
            origin.Text, blocks, $"Nonsmooth({atoms})", new GradientLine(blocks, $"PullNonsmooth({atoms})")));
        return Result(kind, atom.Name, origin, $"bcx.{call}, out {bound})", blocks).Result;
    }

    /// <summary>A snapshot of a local array, with its entries side by side.</summary>
    public Operand Gather(LocalRef cells, ulong blocks) =>
        Gather(cells.Local.Name, Spelling.NameAfter(cells.Local.Name), cells.Local.Name, cells.Origin, blocks);

    /// <summary>The entries of some views, copied to where an atom puts them.</summary>
    public Operand Arrange(ArrangingAtom atom, Operand[] parts, Origin origin)
    {
        var layout = atom.Layout([.. parts.Select(part => part.Binding)], Spelling.Quoted(origin.Text));
        var blocks = parts.Aggregate(0UL, (all, part) => all | part.Blocks);
        return Gather("bcx." + layout, atom.Name, origin.Text, origin, blocks);
    }

    private Operand Gather(string cells, string name, string source, Origin origin, ulong blocks)
    {
        regions.MakeRoom();
        var sources = regions.Field("Bcx::Extent", name + "Sources", source: "");
        var (result, view) =
            Result(OperandKind.View, name, origin, $"bcx.Gather({cells}, out {sources.InBinding})", blocks);
        var call = $"Gather({view}, {sources.InPass})";
        regions.Add(new CallStep($"the entries of {source}", blocks, call, new GradientLine(blocks, "Pull" + call)));
        return result;
    }

    /// <param name="term">A term to which all has been added.</param>
    /// <param name="origin">What the user wrote.</param>
    /// <param name="blocksOf">Gives what an expression depends on.</param>
    public Operand CloseTerm(OpenTerm term, Origin origin, Func<Expr, ulong> blocksOf)
    {
        regions.MakeRoom();
        var blocks = blocksOf(new TermValue(term.Term, origin));
        var (bound, index) = regions.Field("int", term.TermType, source: "");
        var gradient = term.Notation.Gradients.Select(part =>
            new GradientLine(
                blocksOf(part.Operand), $"∂/∂{Mathematics.Of(part.Operand)} = {part.Formula}", IsComment: true));
        regions.Add(new TermStep(term.Notation.Value, blocks, index, [.. gradient]));
        var slot = $"bcx.Close({term.Term}, {Spelling.Mask(blocks)}, out {bound})";
        return Result(OperandKind.Slot, term.TermType + "Value", origin, slot, blocks).Result;
    }

    private static GradientLine Explanation(ulong blocks, string operand, string gradient) =>
        new(blocks, $"∂/∂{operand} = {gradient}, where G is the gradient in the result", IsComment: true);

    /// <summary>Stores the slots of a step's result. Returns them as an operand, and as a pass reads them.</summary>
    private (Operand Result, string InPass) Result(
        OperandKind kind, string name, Origin origin, string slots, ulong blocks)
    {
        var access = regions.Field(RegionBuilder.TypeOf(kind), name, origin.Text, slots);
        return (new(kind, access.InBinding, blocks, name, origin.Text), access.InPass);
    }

    /// <summary>Stores the operands, checking that the views among them have the size of the first.</summary>
    private (Dictionary<Operand, string> Held, string? FirstView) Hold(Formula formula, Origin origin)
    {
        regions.MakeRoom();
        string? firstView = null;
        Dictionary<Operand, string> held = [];
        foreach (var operand in formula.Operands)
        {
            var stored = operand;
            if (operand.Kind == OperandKind.View && firstView is null)
                firstView = (stored = regions.Settle(operand)).Binding;
            else if (operand.Kind == OperandKind.View)
                stored =
                    operand with { Binding = $"{operand.Binding}.Like({firstView}, {Spelling.Quoted(origin.Text)})" };
            held[operand] = regions.Hold(stored);
        }
        return (held, firstView);
    }
}
