using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Operations;

namespace Biconvex.Dsl.Generators.Reading;

/// <summary>Finds the bodies of methods whose source is in the compilation.</summary>
internal sealed class Sources(Compilation compilation, CancellationToken cancellationToken)
{
    private readonly Dictionary<SyntaxTree, SemanticModel> _models = [];
    private readonly Dictionary<ISymbol, IOperation?> _code = new(SymbolEqualityComparer.Default);
    private readonly Dictionary<IOperation, bool> _isBroken = [];

    public SemanticModel ModelOf(SyntaxTree tree) =>
        _models.TryGetValue(tree, out var model) ? model : _models[tree] = compilation.GetSemanticModel(tree);

    /// <summary>The symbol to which the names in a method's body belong.</summary>
    public static IMethodSymbol Definition(IMethodSymbol method) =>
        method.OriginalDefinition.PartialImplementationPart ?? method.OriginalDefinition;

    /// <summary>The member of an extension block that a static call such as <c>Tools.Twice(x)</c> names.</summary>
    public static IMethodSymbol? ExtensionBehind(IMethodSymbol method) => !method.ContainingType.IsStatic
        ? null
        : method.ContainingType.GetTypeMembers()
            .Where(block => block.IsExtension)
            .SelectMany(block => block.GetMembers().OfType<IMethodSymbol>())
            .FirstOrDefault(member => Types.Same(
                member.AssociatedExtensionImplementation?.OriginalDefinition, method.OriginalDefinition));

    /// <summary>All the code of a method, with a constructor's call of its base.</summary>
    public IOperation? CodeOf(IMethodSymbol method)
    {
        method = Definition(method);
        if (_code.TryGetValue(method, out var code))
            return code;
        var syntax = SyntaxOf(method).FirstOrDefault();
        return _code[method] = syntax is null or TypeDeclarationSyntax or ParameterSyntax ? null : OperationOf(syntax);
    }

    public IOperation? OperationOf(SyntaxNode syntax) =>
        ModelOf(syntax.SyntaxTree).GetOperation(syntax, cancellationToken);

    public IBlockOperation? BodyOf(IMethodSymbol method) => CodeOf(method) switch
    {
        IMethodBodyBaseOperation body => body.BlockBody ?? body.ExpressionBody,
        ILocalFunctionOperation function => function.Body,
        var code => code as IBlockOperation,
    };

    /// <summary>In an editor, a symbol of another project has syntax too, which a build would not see.</summary>
    public IEnumerable<SyntaxNode> SyntaxOf(ISymbol symbol) => symbol.DeclaringSyntaxReferences
        .Where(reference => compilation.ContainsSyntaxTree(reference.SyntaxTree))
        .Select(reference => reference.GetSyntax(cancellationToken));

    /// <summary>Whether the code is half typed, or names something that does not exist.</summary>
    public bool IsBroken(IOperation body)
    {
        if (!_isBroken.TryGetValue(body, out var isBroken))
            _isBroken[body] = isBroken = HasSyntaxErrors(body.Syntax) || body.DescendantsAndSelf().Any(IsInvalid);
        return isBroken;
    }

    private static bool HasSyntaxErrors(SyntaxNode syntax) =>
        syntax.ContainsDiagnostics
        && syntax.GetDiagnostics().Any(diagnostic => diagnostic.Severity == DiagnosticSeverity.Error);

    private static bool IsInvalid(IOperation operation) =>
        operation is IInvalidOperation or IConversionOperation { Conversion.Exists: false, IsTryCast: false }
            or IVariableDeclaratorOperation { Symbol.Type.TypeKind: TypeKind.Error }
        || operation.Type?.TypeKind == TypeKind.Error;
}
