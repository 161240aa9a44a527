using Biconvex.Dsl.Generators.Diagnostics;
using Microsoft.CodeAnalysis;
using static Biconvex.Dsl.Generators.Reading.OperationFacts;

namespace Biconvex.Dsl.Generators.Reading;

/// <summary>The words for what cannot be read.</summary>
internal static class Refusals
{
    public static RefusalException TooDeep(SyntaxNode at) =>
        Refusal.Of(
            Catalogue.TooLarge,
            at,
            $"is nested more than {Limits.Nesting} deep, counting helpers; keep its parts in locals, or use a loop");

    public static RefusalException TooLong(SyntaxNode at) => Refusal.Of(
        Catalogue.TooLarge,
        at,
        $"takes its member past {Limits.Operations} operations once helpers are expanded; use loops, "
        + "or split the constraint");

    public static RefusalException Changes(IOperation target) => Refusal.Of(
        Catalogue.SideEffect,
        target,
        "writes to the model or its data, which an objective or a constraint must not change; "
        + "work on a local copy instead");

    public static RefusalException Displaced(SyntaxNode code) => Refusal.Of(
        Catalogue.Order,
        code,
        "has a side effect, and the generated code could not run it just when and as often as C# does; "
        + "compute its data first, in statements of their own");

    public static RefusalException Overtaken(SyntaxNode code) => Refusal.Of(
        Catalogue.Order,
        code,
        "is computed where its value is used, and what it reads may have changed by then; "
        + "use it before that change, or keep what it reads in locals that do not change");

    public static RefusalException Unsupported(IOperation at) => Unsupported(at.Syntax);

    public static RefusalException Unsupported(SyntaxNode at) => Refusal.Of(
        Catalogue.Untranslatable,
        at,
        "cannot be translated, because it involves a variable; write it with arithmetic, loops over data, "
        + "helper methods and the atoms");

    public static RefusalException Narrows(SyntaxNode at, ITypeSymbol? type) => Refusal.Of(
        Catalogue.Untranslatable,
        at,
        $"converts what depends on a variable to {type.Short()}; variables are real numbers, "
        + "so keep it a double, a vector or a matrix");

    public static RefusalException Steers(IOperation at) => Steers(at.Syntax);

    public static RefusalException Steers(SyntaxNode at) => Refusal.Of(
        Catalogue.SteeredByVariable,
        at,
        "depends on a variable, and only data may decide a branch, a loop, an index or a size; use Math.Max, "
        + "Math.Min, Math.Abs or Pos, "
        + "or state a comparison as a constraint with return or yield return");

    public static RefusalException Hides(IOperation whole, IOperation part) => Refusal.Of(
        Catalogue.HiddenVariable,
        part,
        $"brings a variable into {Origins.TextOf(whole.Syntax)}, which cannot be expanded and would be taken for "
        + "data; use a loop, or a helper method whose source is in this project");

    public static RefusalException Opaque(SyntaxNode call, string name) => Refusal.Of(
        Catalogue.HiddenVariable,
        call,
        $"passes a variable to {name}, whose source cannot be read; write it as a method in this project, "
        + "or with the atoms");

    public static RefusalException CannotHold(SyntaxNode at, ITypeSymbol? type) => Refusal.Of(
        Catalogue.Untranslatable,
        at,
        type.Element().IsBool()
            ? $"keeps a comparison of variables in a {type.Short()}; give each row with yield return instead"
            : type.IsIndexed() && type.Element().Parts() is not null
            ? $"keeps what depends on a variable in a {type.Short()}; give each item with yield return or Select"
            : $"keeps what depends on a variable in a {type.Short()}; use a double, double[], double[,], "
                + "List<double>, Vector<double> or Matrix<double>, a tuple, a positional record or an array of them, "
                + "or a new Dictionary of numbers");

    public static RefusalException Misapplied(IMethodSymbol method, SyntaxNode call) =>
        method.IsMathNet() || method.IsLinq() || IsMath(method)
            ? Refusal.Of(
                Catalogue.Untranslatable,
                call,
                $"applies {method.Name} to what depends on a variable, and this form of it has no known curvature or "
                + $"derivative; {Instead(method.Name)}")
            : Opaque(call, method.Name);

    private static string Instead(string method) => method switch
    {
        "Determinant" or "Cholesky" => "for the logarithm of a determinant, write LogDet(M)",
        "Inverse" or "PseudoInverse" or "Solve" or "LU" or "QR" =>
            "for vᵀP⁻¹v write MatrixFraction(v, P); or make the solution x a variable, with the constraint "
            + "Equal(P * x, v)",
        "Svd" or "Rank" or "ConditionNumber" => "for singular values, write NuclearNorm(M) or SpectralNorm(M)",
        "Evd" => "for eigenvalues, write MaxEigenvalue(M), MinEigenvalue(M) or IsPsd(M)",
        "Order" or "OrderBy" or "OrderDescending" or "OrderByDescending" =>
            "for a sum of sorted entries, write SumLargest(x, k) or SumSmallest(x, k)",
        "GeometricMean" => "write GeoMean(x)",
        "HarmonicMean" => "write Atoms.HarmonicMean(x)",
        "Variance" or "PopulationVariance" or "StandardDeviation" or "PopulationStandardDeviation" =>
            "write it with SumSquares(x - x.Average()) or Norm2(x - x.Average())",
        _ => "build it from arithmetic, Abs, Max, Min, Exp, Log, Sqrt, Pow and the atoms",
    };

    public static RefusalException NotOwnVectorList(SyntaxNode at) => Refusal.Of(
        Catalogue.Aliasing,
        at,
        "has vectors assigned into it, so it must be a local that is given a new array or list where it is declared, "
        + "and never another");
}
