using System.Collections.Immutable;
using System.Reflection;
using Microsoft.CodeAnalysis;
using static Microsoft.CodeAnalysis.DiagnosticSeverity;

namespace Biconvex.Dsl.Generators.Diagnostics;

/// <summary>
/// Every diagnostic. Each has a row in AnalyzerReleases.Unshipped.md or .Shipped.md, and a page in docs/diagnostics.
/// </summary>
internal static class Catalogue
{
    private const string Category = "Biconvex";

    /// <summary>A <see cref="Finding"/> brings its whole message.</summary>
    private const string Message = "{0}";

    public static readonly DiagnosticDescriptor NotPartial =
        new("BCX001", "A model must be partial", Message, Category, Error, true, helpLinkUri: Help("BCX001"));

    public static readonly DiagnosticDescriptor UnusableModel =
        new("BCX002", "The class cannot be a model", Message, Category, Error, true, helpLinkUri: Help("BCX002"));

    public static readonly DiagnosticDescriptor VariableType =
        new("BCX003", "A variable must hold doubles", Message, Category, Error, true, helpLinkUri: Help("BCX003"));

    public static readonly DiagnosticDescriptor VariableSettings =
        new(
            "BCX004", "A variable's block or bounds are impossible", Message, Category, Error, true,
            helpLinkUri: Help("BCX004"));

    public static readonly DiagnosticDescriptor VariableStorage =
        new(
            "BCX005", "A variable must be storage that the solution can be written to", Message, Category, Error, true,
            helpLinkUri: Help("BCX005"));

    public static readonly DiagnosticDescriptor MemberSignature =
        new(
            "BCX006", "An objective or constraint has the wrong signature", Message, Category, Error, true,
            helpLinkUri: Help("BCX006"));

    public static readonly DiagnosticDescriptor SecondObjective =
        new("BCX007", "A model has at most one objective", Message, Category, Error, true, helpLinkUri: Help("BCX007"));

    public static readonly DiagnosticDescriptor NameClash =
        new(
            "BCX008", "A name is taken by a generated member", Message, Category, Error, true,
            helpLinkUri: Help("BCX008"));

    public static readonly DiagnosticDescriptor OutsideModel =
        new(
            "BCX009", "A modelling attribute stands outside a model", Message, Category, Warning, true,
            helpLinkUri: Help("BCX009"));

    public static readonly DiagnosticDescriptor Untranslatable =
        new(
            "BCX010", "The operation cannot be applied to a variable", Message, Category, Error, true,
            helpLinkUri: Help("BCX010"));

    public static readonly DiagnosticDescriptor SteeredByVariable =
        new("BCX011", "Only data may steer control flow", Message, Category, Error, true, helpLinkUri: Help("BCX011"));

    public static readonly DiagnosticDescriptor StrictInequality =
        new("BCX012", "An inequality must not be strict", Message, Category, Error, true, helpLinkUri: Help("BCX012"));

    public static readonly DiagnosticDescriptor ReferenceEquality =
        new(
            "BCX013", "== on vectors, matrices and arrays compares references", Message, Category, Error, true,
            helpLinkUri: Help("BCX013"));

    public static readonly DiagnosticDescriptor NotAConstraint =
        new("BCX014", "The condition is not a constraint", Message, Category, Error, true, helpLinkUri: Help("BCX014"));

    public static readonly DiagnosticDescriptor HiddenVariable =
        new(
            "BCX015", "A variable reaches code that cannot be read", Message, Category, Error, true,
            helpLinkUri: Help("BCX015"));

    public static readonly DiagnosticDescriptor Recursion =
        new(
            "BCX016", "A helper that touches a variable must not be recursive", Message, Category, Error, true,
            helpLinkUri: Help("BCX016"));

    public static readonly DiagnosticDescriptor Overridable =
        new(
            "BCX017", "An override could replace the helper", Message, Category, Error, true,
            helpLinkUri: Help("BCX017"));

    public static readonly DiagnosticDescriptor Unreachable =
        new(
            "BCX018", "A helper uses a member that the model cannot reach", Message, Category, Error, true,
            helpLinkUri: Help("BCX018"));

    public static readonly DiagnosticDescriptor SideEffect =
        new(
            "BCX019", "A model must not change its variables or its data", Message, Category, Error, true,
            helpLinkUri: Help("BCX019"));

    public static readonly DiagnosticDescriptor Aliasing =
        new(
            "BCX020", "An array is changed while it may have another name", Message, Category, Error, true,
            helpLinkUri: Help("BCX020"));

    public static readonly DiagnosticDescriptor TooLarge =
        new(
            "BCX021", "The model is past a limit of the generator", Message, Category, Error, true,
            helpLinkUri: Help("BCX021"));

    public static readonly DiagnosticDescriptor InternalError =
        new("BCX022", "The generator failed", Message, Category, Error, true, helpLinkUri: Help("BCX022"));

    public static readonly DiagnosticDescriptor Order =
        new("BCX023", "Code with state cannot be run in its order", Message, Category, Error, true,
            helpLinkUri: Help("BCX023"));

    public static readonly DiagnosticDescriptor NotAPart =
        new("BCX024", "The member cannot be a part", Message, Category, Error, true, helpLinkUri: Help("BCX024"));

    public static readonly DiagnosticDescriptor WrongCurvature =
        new(
            "BCX030", "The expression has the wrong curvature in a block", Message, Category, Error, true,
            helpLinkUri: Help("BCX030"));

    public static readonly DiagnosticDescriptor ProductInBlock =
        new(
            "BCX031", "Two factors of a product are in the same block", Message, Category, Error, true,
            helpLinkUri: Help("BCX031"));

    public static readonly DiagnosticDescriptor UnknownSign =
        new(
            "BCX032", "The proof needs a sign that is not known", Message, Category, Error, true,
            helpLinkUri: Help("BCX032"));

    public static readonly DiagnosticDescriptor NotAffine =
        new(
            "BCX033", "An equality or a semidefinite matrix must be affine in each block", Message, Category, Error,
            true, helpLinkUri: Help("BCX033"));

    public static readonly DiagnosticDescriptor ContradictoryData =
        new(
            "BCX034", "The proof needs the same data with both signs", Message, Category, Error, true,
            helpLinkUri: Help("BCX034"));

    public static readonly DiagnosticDescriptor UnusedVariable =
        new("BCX035", "Nothing uses the variable", Message, Category, Warning, true, helpLinkUri: Help("BCX035"));

    public static readonly DiagnosticDescriptor UnmarkedPart = new(
        "BCX036",
        "Another model's variables are read as data",
        Message,
        Category,
        Warning,
        true,
        helpLinkUri: Help("BCX036"));

    public static readonly DiagnosticDescriptor SlowPath =
        new("BCX040", "A large sum has no kernel", Message, Category, Info, true, helpLinkUri: Help("BCX040"));

    /// <summary>It must stay below the descriptors, which are initialised in order.</summary>
    public static ImmutableArray<DiagnosticDescriptor> All { get; } =
        [
            .. typeof(Catalogue).GetFields(BindingFlags.Public | BindingFlags.Static)
                .Select(member => (DiagnosticDescriptor)member.GetValue(null)),
        ];

    /// <summary>
    /// Editors open only absolute links, so there is one only if <c>HelpBaseUrl</c> was set when packing.
    /// </summary>
    public static string? HelpLink(string? baseUrl, string id) =>
        string.IsNullOrEmpty(baseUrl) ? null : $"{baseUrl!.TrimEnd('/')}/docs/diagnostics/{id}.md";

    private static string? Help(string id) => HelpLink(
        typeof(Catalogue).Assembly.GetCustomAttributes<AssemblyMetadataAttribute>()
            .FirstOrDefault(item => item.Key == "HelpBaseUrl")?.Value,
        id);

    public static DiagnosticDescriptor Of(string id) => All.First(descriptor => descriptor.Id == id);
}
