using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Curvature;

/// <summary>The hover text: the model as mathematics, with the curvature of each member, and then the blocks.</summary>
internal sealed class Summary(Model model)
{
    private const int MaxMembers = 12;
    private const int MaxItems = 8;

    /// <summary>For each member, the blocks that it depends on and whether it is affine in them.</summary>
    private readonly Dictionary<string, SortedDictionary<int, bool>> _isAffine = [];

    public void Note(Obligation obligation, BlockRules rules, int block)
    {
        if (!rules.Moves(obligation.Node))
            return;
        if (!_isAffine.TryGetValue(obligation.Member.Name, out var blocks))
            _isAffine[obligation.Member.Name] = blocks = [];
        blocks[block] = (!blocks.TryGetValue(block, out var soFar) || soFar)
            && rules.Holds(obligation.Node, Property.Affine);
    }

    public EquatableArray<string> Lines()
    {
        var members = model.Members.OrderBy(member => member.Role == Role.Constraint).Select(Line);
        var blocks = model.Variables.GroupBy(variable => variable.Block).OrderBy(block => block.Key)
            .Select(block => $"block {block.Key}: {string.Join(", ", Shortened(block.Select(Bounded), MaxItems))}");
        return [.. Shortened(members, MaxMembers), .. Shortened(blocks, MaxItems)];
    }

    private static List<string> Shortened(IEnumerable<string> items, int max)
    {
        var shown = items.Take(max + 1).ToList();
        if (shown.Count > max)
            shown[max] = "…";
        return shown;
    }

    private static string Bounded(Variable variable) =>
        (double.IsInfinity(variable.Lower), double.IsInfinity(variable.Upper)) switch
        {
            (true, true) => variable.Name,
            (false, true) => $"{variable.Name} ≥ {Wording.Number(variable.Lower)}",
            (true, false) => $"{variable.Name} ≤ {Wording.Number(variable.Upper)}",
            _ => $"{Wording.Number(variable.Lower)} ≤ {variable.Name} ≤ {Wording.Number(variable.Upper)}",
        };

    private string Line(Member member)
    {
        var verb = member.Role switch
        {
            Role.Minimize => "minimise",
            Role.Maximize => "maximise",
            _ => "subject to",
        };
        return $"{verb} {member.Name}: {new Notation(model, member).Write()} ({Curvature(member)})";
    }

    private string Curvature(Member member)
    {
        var curved = member.Role == Role.Maximize ? "concave" : "convex";
        if (member.AssumeConvex)
            return $"assumed {curved}";
        if (!_isAffine.TryGetValue(member.Name, out var blocks))
            return "constant";
        return string.Join("; ", blocks.GroupBy(block => block.Value, block => $"{block.Key}").Select(kind =>
            $"{(kind.Key ? "affine" : curved)} in block{(kind.Count() > 1 ? "s" : "")} "
            + string.Join(", ", Shortened(kind, MaxItems))));
    }
}
