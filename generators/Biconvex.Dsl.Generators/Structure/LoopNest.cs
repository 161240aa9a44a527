using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Structure;

/// <summary>The loops between the place where a term is opened and one of its cells, from the outermost.</summary>
internal sealed class LoopNest(IReadOnlyList<Statement> loops)
{
    /// <summary>For each loop, the names that change within it.</summary>
    private List<HashSet<string>> Changing => field ??=
        [.. loops.Select(loop => new HashSet<string>(Tree.Flatten([loop]).SelectMany(Tree.Writes)))];

    public static LoopNest None { get; } = new([]);

    /// <summary>Whether code gives the same value for every cell.</summary>
    public bool IsFixed(Code code) => DepthOf(code) == 0;

    public bool IsFixed(Expr data) => DepthOf(data) == 0;

    public int DepthOf(Expr value) => DepthOf(new Code("", [.. Tree.Reads([value])]));

    /// <summary>In how many of the loops the code's value changes.</summary>
    public int DepthOf(Code code) => Changing.Count(names => names.Overlaps(code.Reads));
}
