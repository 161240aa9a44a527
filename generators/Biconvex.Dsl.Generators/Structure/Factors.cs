using Biconvex.Dsl.Generators.Atoms;
using Biconvex.Dsl.Generators.Curvature;
using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Structure;

/// <summary>A factor of a product: a matrix with a column for each component, and which of its rows is meant.</summary>
/// <param name="Matrix">A vector counts as one column.</param>
/// <param name="Index">Null for every row in turn.</param>
internal sealed record Factor(Expr Matrix, Code? Index)
{
    /// <summary>The bounds of the loop over the components, if there was one.</summary>
    public EquatableArray<Code> Run { get; init; }

    /// <summary>If its rows are members of a collection, which run of equally long members this one is in.</summary>
    public Code? Group { get; init; }

    /// <summary>And that member as written.</summary>
    public string? Member { get; init; }

    /// <summary>The columns that the loop visits.</summary>
    public Expr Visited =>
        Run.Count == 0 ? Matrix : new Slice(SliceKind.ColumnsIn, Matrix, Run, Shape.Matrix, Matrix.Origin);

    /// <summary>The index. One that is looked up may throw, so it is left alone if the loop has no passes.</summary>
    public Code? SafeIndex => Run is [var start, var end] ? DataCode.IfRuns(Index!, start, end) : Index;

    public string Notation => Member ?? (Index, Matrix) switch
    {
        (null, _) => Mathematics.Of(Matrix),
        (_, Slice { Kind: SliceKind.Transpose }) => $"{Mathematics.Of(Addends.Transposed(Matrix))}[:, {Index.Text}]",
        _ => $"{Mathematics.Of(Matrix)}[{Index.Text}{(Matrix.Shape == Shape.Matrix ? ", :" : "")}]",
    };
}

/// <summary>Reads a product of variables, however it is worded, as Σₖ F₀[i, k] × F₁[j, k] × ⋯.</summary>
/// <param name="model">What the variables belong to.</param>
/// <param name="definitions">The locals that are known.</param>
/// <param name="isFixed">Whether code gives the same value for all the cells of a term.</param>
internal sealed class Factors(Model model, Definitions definitions, Func<Code, bool> isFixed)
{
    /// <summary>The runtime's limit.</summary>
    public const int MaxAxes = 8;

    /// <summary>Whether it is a product that sums over components, two or more of which vary.</summary>
    public static bool IsContraction(Expr value) => value switch
    {
        Slice { Kind: SliceKind.Transpose } or Entry => IsContraction(Tree.Operands(value).Single()),
        MatrixProduct or Apply { Atom: OuterProductAtom }
            or Apply { Atom: DotAtom, Arguments: [{ Shape: Shape.Vector }, _] } =>
            !Tree.Operands(value).Any(Tree.IsData),
        Apply { Atom: SumAtom, Arguments: [Product { Shape: Shape.Vector } product] } =>
            product.Factors.Count(factor => !Tree.IsData(factor)) > 1,
        _ => false,
    };

    /// <summary>Null if the value is of another form.</summary>
    public List<Factor>? Of(Expr value) => value switch
    {
        Product { Shape: Shape.Scalar } product => All(product.Factors, OfEntry),
        _ when !IsContraction(value) => null,
        Apply { Atom: DotAtom } dot => All(dot.Arguments, OfVector),
        Apply { Atom: SumAtom, Arguments: [Product product] } => All(product.Factors, OfVector),
        Entry { Column: { } column } entry
            when Matrices(entry.Source) is var (left, right) && IsFixed(left) && IsFixed(right) =>
            [new(left, entry.Row), new(right, column)],
        { Shape: Shape.Vector } when Matrices(value) is var (left, right) && IsFixed(left)
            && OfVector(Addends.Transposed(right)) is { Run: [] } line => [line, new(left, null)],
        { Shape: Shape.Matrix } when Matrices(value) is var (left, right) => [new(left, null), new(right, null)],
        _ => null,
    };

    /// <summary>An entry of a variable, as a row of a factor of one column.</summary>
    public Factor? OfEntry(Expr value) => definitions.Open(value) switch
    {
        Entry entry when !IsFixed(entry.Source) => null,
        Entry { Column: null } entry => new(entry.Source, entry.Row),
        Entry entry when isFixed(entry.Column!) => new(Line(SliceKind.Column, entry.Source, entry.Column!), entry.Row),
        Entry entry when isFixed(entry.Row) => new(Line(SliceKind.Row, entry.Source, entry.Row), entry.Column),
        _ => null,
    };

    private static Slice Line(SliceKind kind, Expr matrix, Code index) =>
        new(kind, matrix, [index], Shape.Vector, matrix.Origin);

    private static List<Factor>? All(EquatableArray<Expr> operands, Func<Expr, Factor?> read) =>
        operands.Count is > 1 and <= MaxAxes && operands.Select(read).OfType<Factor>().ToList() is var factors
        && factors.Count == operands.Count
            ? factors
            : null;

    /// <summary>X and Y of a product X Yᵀ. A vector that it yields counts as a matrix of one column.</summary>
    private static (Expr Left, Expr Right)? Matrices(Expr product) => product switch
    {
        Slice { Kind: SliceKind.Transpose } transpose =>
            Matrices(transpose.Source) is var (left, right) ? (right, left) : null,
        MatrixProduct { Left.Shape: Shape.Vector } row => (Addends.Transposed(row.Right), Addends.Transposed(row.Left)),
        MatrixProduct matrices => (matrices.Left, Addends.Transposed(matrices.Right)),
        Apply { Atom: OuterProductAtom, Arguments: [var u, var v] } => (u, v),
        _ => null,
    };

    /// <summary>Whether it is a variable, or the same part of one for every cell.</summary>
    private bool IsFixed(Expr matrix) => definitions.Open(matrix) switch
    {
        VariableRef variable => variable.Locator is not { } locator || isFixed(locator),
        Slice slice => slice.Arguments.All(isFixed) && IsFixed(slice.Source),
        _ => false,
    };

    /// <summary>A vector of variables, as a row of a factor.</summary>
    private Factor? OfVector(Expr vector) => definitions.Open(vector) switch
    {
        Slice { Kind: SliceKind.Row or SliceKind.RowRun } row when IsFixed(row.Source) =>
            new(row.Source, row.Arguments[0]) { Run = [.. row.Arguments.Skip(1)] },
        Slice { Kind: SliceKind.Column or SliceKind.ColumnRun } column when IsFixed(column.Source) =>
            new(Addends.Transposed(column.Source), column.Arguments[0]) { Run = [.. column.Arguments.Skip(1)] },
        Slice { Kind: SliceKind.ColumnRun, Arguments: [{ Text: "0" }, ..] } run
            when OfVector(run.Source) is { Run: [] } whole => whole with { Run = [.. run.Arguments.Skip(1)] },
        { Shape: Shape.Vector } whole when IsFixed(whole) => new(Addends.Transposed(whole), new("0", [])),
        VariableRef { Shape: Shape.Vector, Locator: { } slots } member => OfMember(member, slots),
        _ => null,
    };

    /// <summary>Members of one length lie side by side, and so are the rows of a matrix.</summary>
    private Factor OfMember(VariableRef member, Code slots)
    {
        var variable = model.Variables[member.Index];
        Code Call(string method, Code argument) =>
            argument with { Text = $"bcxModel.{variable.Family!.Field}.{method}({argument.Text})" };
        var group = Call("GroupOf", slots);
        var matrix = new VariableRef(member.Index, Shape.Matrix, member.Origin with { Text = variable.Name })
        {
            Locator = Call("Group", group),
        };
        return new(matrix, Call("RowOf", slots)) { Group = group, Member = member.Origin.Text };
    }
}
