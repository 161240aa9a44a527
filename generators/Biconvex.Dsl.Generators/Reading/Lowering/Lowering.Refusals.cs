using Biconvex.Dsl.Generators.Diagnostics;
using Biconvex.Dsl.Generators.Ir;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Operations;

namespace Biconvex.Dsl.Generators.Reading;

// The words for what cannot be read.
internal sealed partial class Lowering
{
    private static RefusalException Unsupported(IOperation at) => Unsupported(at.Syntax);

    private static RefusalException Unsupported(SyntaxNode at) => Refusal.Of(
        Catalogue.Untranslatable, at, "cannot be translated, because it involves a variable; write it with arithmetic, loops over data, helper methods and the atoms");

    private static RefusalException Steers(IOperation at) => Refusal.Of(
        Catalogue.SteeredByVariable,
        at,
        "depends on a variable, and only data may decide a branch, a loop, an index or a size; use Math.Max, Math.Min, Math.Abs or Pos, "
        + "or state a comparison as a constraint with return or yield return");

    private static RefusalException Hides(IOperation whole, IOperation part) => Refusal.Of(
        Catalogue.HiddenVariable,
        part,
        $"brings a variable into {Origins.TextOf(whole.Syntax)}, which cannot be expanded and would be taken for data; use a loop, or a helper method whose source is in this project");

    private static RefusalException Opaque(SyntaxNode call, string name) => Refusal.Of(
        Catalogue.HiddenVariable, call, $"passes a variable to {name}, whose source cannot be read; write it as a method in this project, or with the atoms");

    private static RefusalException CannotHold(SyntaxNode at, ITypeSymbol? type) => Refusal.Of(
        Catalogue.Untranslatable,
        at,
        type.Element().IsBool()
            ? $"keeps a comparison of variables in a {type.Short()}; give each row with yield return instead"
            : $"keeps what depends on a variable in a {type.Short()}; use a double, double[], double[,], List<double>, Vector<double> or Matrix<double>, or a tuple of them");

    /// <summary>An operation that only data may undergo was applied to a part that is not data.</summary>
    private RefusalException Misuse(IOperation whole, IOperation part) => whole switch
    {
        IInvocationOperation call => Misapplied(call.TargetMethod, whole.Syntax),
        IBinaryOperation or IIsPatternOperation when whole.Type.IsBool() => Steers(whole),
        IObjectCreationOperation => CannotHold(whole.Syntax, TypeOf(whole)),
        _ when _model.IsA(part.Type) => Hides(whole, part),
        _ => Unsupported(whole),
    };

    private static RefusalException Misapplied(IMethodSymbol method, SyntaxNode call) =>
        method.IsMathNet() || method.IsLinq() || IsMath(method)
            ? Refusal.Of(
                Catalogue.Untranslatable,
                call,
                $"applies {method.Name} to what depends on a variable, and this form of it has no known curvature or derivative; build it from arithmetic, Abs, Max, Min, Exp, Log, Sqrt, Pow and the atoms")
            : Opaque(call, method.Name);
}
