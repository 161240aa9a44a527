using Biconvex.Dsl.Generators.Diagnostics;
using Microsoft.CodeAnalysis;

namespace Biconvex.Dsl.Generators.Reading;

/// <summary>Warns where another model's variables are read as data, and nothing says that this is meant.</summary>
internal static class UnmarkedParts
{
    /// <param name="model">The model, once its variables are known.</param>
    /// <param name="member">One of its objectives or constraints.</param>
    /// <param name="body">The code of that.</param>
    public static IEnumerable<Finding> Find(ModelScope model, ISymbol member, IOperation body)
    {
        var fetched = model.Purity.Fetched(body).Distinct(SymbolEqualityComparer.Default).ToList();
        var variables = fetched.FindAll(symbol => symbol.Attribute("VariableAttribute") is not null);
        var marked = model.Type.Lineage().SelectMany(level => level.GetMembers()).Where(PartClasses.IsHolder).ToList();
        var unmarked = fetched.FindAll(symbol => model.IsA(symbol.ContainingType) && IsUnmarked(model, symbol, marked));

        Finding Warning(ISymbol at, string message) =>
            new(Catalogue.UnmarkedPart.Id, model.Origins.Of(at, model.Type), message, IsError: false);
        foreach (var holder in unmarked)
        {
            if (variables.Find(variable => Holds(holder, variable)) is { } read)
                yield return Warning(
                    holder,
                    $"{holder.Name} holds a model whose variable {read.Name} is read as data, and will not be solved "
                    + "for; mark it [Part] to solve for it, or [Part(Hold = true)] if it is meant as data");
        }
        var stray = variables.Find(variable =>
            model.VariableOf(variable) is null && !marked.Concat(unmarked).Any(holder => Holds(holder, variable)));
        if (stray is not null)
            yield return Warning(
                member,
                $"{member.Name} reads the variable {stray.Name} of a {stray.ContainingType.Name} as data, "
                + "so it will not "
                + "be solved for; give that object in a property marked [Part], or [Part(Hold = true)] if it is data");
    }

    /// <summary>A parameter or a field that a marked property takes its value from needs no mark of its own.</summary>
    private static bool IsUnmarked(ModelScope model, ISymbol symbol, List<ISymbol> marked) =>
        !symbol.IsStatic && !PartClasses.IsHolder(symbol) && PartClasses.ItemOf(symbol.ValueType()) is { } item
        && !model.IsA(item)
        && (symbol is not IPropertySymbol property || Storage.IsAutomatic(property))
        && !marked.Exists(holder => model.Sources.SyntaxOf(holder)
            .SelectMany(syntax => syntax.DescendantTokens())
            .Any(token => token.ValueText == symbol.Name));

    /// <summary>Whether what a member holds may have the variable, itself or in a model that it holds.</summary>
    private static bool Holds(ISymbol holder, ISymbol variable)
    {
        HashSet<ISymbol> seen = new(SymbolEqualityComparer.Default);
        Stack<ISymbol> pending = new([holder]);
        while (pending.Count > 0)
        {
            if (PartClasses.ItemOf(pending.Pop().ValueType()) is not { } item || !seen.Add(item.OriginalDefinition))
                continue;
            if (item.IsA(variable.ContainingType) || item.IsModel() && variable.ContainingType.IsA(item))
                return true;
            foreach (var inner in item.Lineage().Where(Types.IsModel).SelectMany(level => level.GetMembers()))
                pending.Push(inner);
        }
        return false;
    }
}
