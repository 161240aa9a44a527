using Biconvex.Dsl.Generators.Ir;
using Biconvex.Dsl.Generators.Text;

namespace Biconvex.Dsl.Generators.Emit;

/// <summary>Writes the code that tells the binder of a model's parts and variables.</summary>
internal static class Declarations
{
    public static string TypeOfSlots(Variable variable) =>
        variable.Family is not null ? "Bcx::VariableFamily" : variable.Shape == Shape.Scalar ? "int" : "Bcx::View";

    public static void Write(SourceWriter code, Model model)
    {
        if (model.Host.PartHolders.Count > 0)
        {
            var classes = string.Join(", ", model.Host.PartClasses.Select(type => $"typeof({type})"));
            code.Line($"binder.FindParts(Model, [{classes}], Visit);");
            code.Block("void Visit(object owner)", () => model.Host.PartHolders.ToList().ForEach(code.Line));
        }
        var signed = Tree.Flatten(model.Members.SelectMany(member => member.Body))
            .OfType<Constrain>()
            .Where(row => row.IsDomain)
            .SelectMany(row => Tree.Flatten([row.Left, row.Right]).OfType<VariableRef>())
            .Select(reference => model.Variables[reference.Index])
            .ToList();
        foreach (var variable in model.Variables.OrderBy(variable => variable.Block))
            Declare(code, variable, signed.Contains(variable));
    }

    private static void Declare(SourceWriter code, Variable variable, bool hasSignFromConstraint)
    {
        var name = Spelling.Quoted(variable.Name);
        var slots = CompiledEmitter.SlotsOf(variable);
        var settings =
            $"{name}, block: {variable.Block}, {Spelling.Number(variable.Lower)}, {Spelling.Number(variable.Upper)}";
        if (variable.Family is { } family)
        {
            code.Line($"{slots} = binder.Family({settings});");
            if (hasSignFromConstraint)
                code.Line($"{slots}.ReliesOnConstraints = true;");
            code.Line(family.Declaration);
            return;
        }
        var value = $"Model.{variable.Identifier}";
        if (variable.Shape != Shape.Scalar)
            value = $"Bcx::DataView.Of({value}, {name})";
        code.Line($"{slots} = binder.Variable({settings}, {value});");
    }
}
