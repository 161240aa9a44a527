using Biconvex.Dsl.Generators.Diagnostics;
using Biconvex.Dsl.Generators.Ir;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Operations;
using static Biconvex.Dsl.Generators.Reading.OperationFacts;
using static Biconvex.Dsl.Generators.Reading.Refusals;
using static Biconvex.Dsl.Generators.Reading.Values;

namespace Biconvex.Dsl.Generators.Reading;

/// <summary>Reads data: C# that depends on no variable, and is pasted as it is.</summary>
internal sealed class DataReader(MemberReader member) : Reader(member)
{
    public DataValue Plain(IOperation operation, Dictionary<SyntaxNode, Code>? holes = null)
    {
        var type = TypeOf(operation);
        if (Effects.SymbolOf(operation) is { } symbol && Frame.Find(symbol)?.Value is DataValue named
            && Types.Same(named.Type, type))
        {
            if (!named.IsStable && Scope.Lifetime(operation).IsInMemory(symbol))
                named = named with { Code = Order.ReadingMemory(named.Code) };
            return named.Origin == Origin.None ? named with { Origin = OriginOf(operation) } : named;
        }
        var (code, writes) = Paste(operation, holes);
        code = code with { Text = Typed(operation, Checked(code.Text, operation, isStatement: false)) };
        var value = new DataValue(code, type, OriginOf(operation))
        {
            IsFresh = NewObjects.IsNew(operation, Scope),
            IsStable = code.IsSimple() && IsStored(operation) && !code.Reads.Contains(EffectOrder.Memory),
            Latent = TraitsOf(operation),
            Function = SourceOfDelegate(operation),
        };
        if (writes.Count > 0 || Scope.EffectsOf(operation).Declared.Count > 0)
            return Hoist(value, operation, writes);
        var inner = operation is IConversionOperation { Conversion.IsUserDefined: false } conversion
            && Effects.SymbolOf(conversion.Operand) is { } source
            ? Frame.Find(source)?.Value as DataValue
            : null;
        return value with
        {
            Known = ConstantOf(operation.ConstantValue.Value, value.Origin)
                ?? (type.IsDouble() ? inner?.Known : holes is null ? MathNet.SliceOfData(operation) : null),
            Element = type.IsDouble() && holes is null && ElementOf(operation) is { } entry ? (code, entry) : null,
            Owner = type is { IsReferenceType: true } || type.IsSpan() ? inner?.Owner ?? Wrapped(operation) : null,
        };
    }

    /// <summary>An entry of an array, a vector or a matrix of data, which a loop can then read as a slice.</summary>
    private Entry? ElementOf(IOperation operation)
    {
        IOperation[] parts = operation switch
        {
            IArrayElementReferenceOperation element => [element.ArrayReference, .. element.Indices],
            IPropertyReferenceOperation { Instance: { } instance, Property.IsIndexer: true } indexer
                when indexer.Arguments.Select((argument, k) => argument.Parameter?.Ordinal == k)
                    .All(isInOrder => isInOrder) =>
                [instance, .. indexer.Arguments.Select(argument => argument.Value)],
            _ => [],
        };
        if (parts.Length < 2
            || TypeOf(parts[0]).Storage() is null
            || parts.Skip(1).Any(index => index.Type?.SpecialType != SpecialType.System_Int32))
            return null;
        Value[] values = [];
        return Builder.Capture(() => values = Operands.Read(parts)).Count == 0
            && values.OfType<DataValue>().ToList() is var data && data.Count == parts.Length
            ? new(
                Operands.AsExpr(data[0], parts[0]), data[1].Code, data.ElementAtOrDefault(2)?.Code, OriginOf(operation))
            : null;
    }

    private Function? SourceOfDelegate(IOperation operation) =>
        operation is IDelegateCreationOperation { Target: var target } && OnlyDefinesCode(operation)
            ? new(target, Frame, target is IMethodReferenceOperation { Instance: not null } ? Frame.This : null)
            : null;

    /// <summary>The local array that <c>Build.Dense(array)</c> wraps without copying.</summary>
    private Slot? Wrapped(IOperation operation) =>
        Wrapper(operation) is { } array && Effects.SymbolOf(array) is { } symbol
            ? Frame.Find(symbol)?.Value.Owner
            : null;

    /// <summary>A field or a parameter of the primary constructor, which a model does not change.</summary>
    private static bool IsStored(IOperation operation) =>
        operation.Type is { IsReferenceType: true } or { SpecialType: not SpecialType.None }
            && (operation is IFieldReferenceOperation { Instance: null or IInstanceReferenceOperation }
                || Effects.SymbolOf(operation) is { } symbol && Effects.IsPrimaryParameter(symbol));

    /// <summary>The code of an expression or a statement, and the names that it changes.</summary>
    public (Code Code, List<string> Writes) Paste(
        IOperation operation, Dictionary<SyntaxNode, Code>? holes = null, SyntaxNode? syntax = null)
    {
        var effects = Scope.EffectsOf(operation);
        if (effects.StateWrite is { } write)
            throw Changes(write);
        var traits = OnlyDefinesCode(operation) ? Traits.None : TraitsOf(operation);
        List<Code> reads = [.. holes?.Values.AsEnumerable() ?? []];
        List<string> writes = [];
        foreach (var symbol in effects.Read)
        {
            if (Frame.Find(symbol) is not { Value: DataValue data })
                continue;
            reads.Add(data.Code);
            var mayBeChanged = traits.HasAny(Traits.WritesMemory) && data.Type is { } type
                && !KnownCalls.IsImmutable(type);
            if (effects.Stored.Contains(symbol) && data.Code.Reads.Count == 0)
                throw Changes(operation);
            if ((effects.Stored.Contains(symbol) || mayBeChanged)
                && data.Owner is { } owner
                && Locals.Copied.Contains(owner))
                throw Refusal.Of(
                    Catalogue.Aliasing,
                    operation,
                    $"changes {symbol.Name} after a local that depends on a variable became another name for it; "
                    + "give that local a copy");
            if (effects.Assigned.Contains(symbol) || mayBeChanged)
                Order.Wrote(data.Code, writes);
        }
        writes.AddRange(Order.MemoryWrites(traits));
        Hidden.NoteReads(operation);
        var text = new CodePrinter(Scope, Frame, Builder.Names, holes).Print(syntax ?? operation.Syntax);
        if (Frame.This is { } self && text.Contains(self.Code.Text))
            reads.Add(self.Code);
        var code = Codes.Of(text, reads);
        return (traits.HasAny(Traits.ReadsMemory) ? Order.ReadingMemory(code) : code, writes);
    }

    private static bool OnlyDefinesCode(IOperation operation) => operation is ILocalFunctionOperation
        || operation is IDelegateCreationOperation { Target: var target }
        && (target as IMethodReferenceOperation)?.Instance is null or IInstanceReferenceOperation;

    /// <summary>Spells out the conversion that the context of the expression implied.</summary>
    private string Typed(IOperation operation, string text) => operation switch
    {
        IArrayCreationOperation { IsImplicit: true } =>
            $"new {Builder.Qualifier.Type(operation.Type!, operation.Syntax)} {text}",
        IConversionOperation { IsImplicit: true }
            or IDelegateCreationOperation { IsImplicit: true } when TypeOf(operation).IsNameable() =>
            $"({Builder.Qualifier.Type(operation.Type!, operation.Syntax)})({text})",
        _ => text,
    };

    public string Checked(string text, IOperation operation, bool isStatement)
    {
        var effects = Scope.EffectsOf(operation);
        if (!effects.MayOverflow || isStatement && effects.Declared.Count > 0)
            return text;
        var keyword = operation.Syntax.Ancestors().Select(node => node switch
        {
            CheckedExpressionSyntax expression => expression.Keyword.Text,
            CheckedStatementSyntax statement => statement.Keyword.Text,
            _ => null,
        }).FirstOrDefault(found => found is not null);
        return keyword is null ? text : isStatement ? $"{keyword} {{ {text} }}" : $"{keyword}({text})";
    }

    /// <summary>
    /// Runs an expression with effects once. The compiler can then no longer tell when its pattern variables are
    /// assigned, so it is told.
    /// </summary>
    public DataValue Hoist(DataValue value, IOperation operation, List<string> writes)
    {
        var name = Builder.Names.Claim(value.Type.IsBool() ? "holds" : "result");
        var declared = DeclaredNames(Scope.EffectsOf(operation));
        var assured = string.Concat(
            declared.Select(local => $" global::System.Runtime.CompilerServices.Unsafe.SkipInit(out {local});"));
        Builder.Emit(new DataStatement(
            value.Code with { Text = $"{Builder.TypeName(value.Type)} {name} = {value.Code.Text};{assured}" },
            [name, .. declared, .. writes]));
        var result = value with { Code = Codes.Name(name), IsStable = true };
        if (declared.Count == 0)
            Order.CheckRepeatable(result, value.Code, TraitsOf(operation));
        return result;
    }

    private List<string> DeclaredNames(Effects effects) =>
        [
            .. effects.Declared.Select(local => Frame.Find(local)?.Value)
                .OfType<DataValue>()
                .Select(data => data.Code.Text),
        ];

    /// <summary>Pastes a statement, or an expression that stands as one.</summary>
    public void PasteStatement(IOperation operation, Dictionary<SyntaxNode, Code>? holes = null)
    {
        var (code, writes) = Paste(operation, holes);
        var isExpression = operation.Syntax is ExpressionSyntax;
        var declared = operation is IVariableDeclarationGroupOperation group
            ? [.. group.GetDeclaredVariables().Select(Builder.Qualifier.Local)]
            : DeclaredNames(Scope.EffectsOf(operation));
        var text = isExpression ? code.Text + ";" : code.Text;
        Builder.Emit(new DataStatement(
            code with
            {
                Text = operation is IVariableDeclarationGroupOperation or ILocalFunctionOperation
                    ? text
                    : Checked(text, operation, isStatement: true),
            },
            [.. writes.Concat(declared).Distinct()]));
    }

    /// <summary>
    /// Data of which some parts need reading, as <c>residual.Count - 1</c> does. A part that depends on a variable is
    /// an error.
    /// </summary>
    public DataValue Around(IOperation operation)
    {
        Dictionary<SyntaxNode, Code> holes = [];
        var passed = Traits.None;
        Stack<(IOperation Part, bool IsDeferred)> pending =
            new(operation.ChildOperations.Reverse().Select(child => (child, false)));
        while (pending.Count > 0)
        {
            var (part, isDeferred) = pending.Pop();
            if (!Touches(part))
            {
                passed |= TraitsOf(part);
                continue;
            }

            // Moved into a statement of its own, an operator's call would run before the code that is to its left.
            var staysInPlace = part is IBinaryOperation { OperatorMethod: null } && !part.Type.IsDouble()
                && TraitsOf(part).HasAny(Traits.MayWriteMemory);
            if (StandsAlone(part) && !staysInPlace || Effects.SymbolOf(part) is not null)
            {
                var statements = Builder.Body.Count;
                holes[part.Syntax] = Hole(operation, part, isDeferred);
                if (Builder.Body.Count > statements)
                    CheckMovable(part, operation, passed, isFirst: holes.Count == 1);
                continue;
            }
            if (part is IMethodReferenceOperation or IInstanceReferenceOperation || part.ChildOperations.Count == 0)
                throw Hides(operation, part);
            foreach (var child in part.ChildOperations.Reverse())
                pending.Push((child, isDeferred || part is IAnonymousFunctionOperation));
        }
        if (holes.Count == 0 && Touches(operation) || Scope.Activity.Calls(operation))
            throw Refusal.Of(
                Catalogue.HiddenVariable,
                operation,
                "reads a variable in code that cannot be expanded here; "
                + "compute it in a method of the model that returns a number, a vector or a matrix");
        return HasSource(operation) ? Finish(operation, holes) : throw Unsupported(operation);
    }

    /// <summary>
    /// Whether a local could take the part's place. An initializer, a <c>throw</c> and what follows a <c>?.</c> have
    /// a type too, but are no expressions by themselves.
    /// </summary>
    private static bool StandsAlone(IOperation part) =>
        part is { Type: not null, Syntax: not ThrowExpressionSyntax }
        && part is not (IDelegateCreationOperation or IObjectOrCollectionInitializerOperation)
        && part.Parent is not IObjectOrCollectionInitializerOperation
        && HasSource(part)
        && !CodePrinter.IsConditional((ExpressionSyntax)part.Syntax);

    /// <summary>
    /// The statements that a part needs run in any case, and before the code to its left, which has these traits.
    /// </summary>
    private void CheckMovable(IOperation part, IOperation whole, Traits passed, bool isFirst)
    {
        var isAffected = TraitsOf(part).HasAny(Traits.HasEffect)
            ? !isFirst || MayBeSkipped(part, whole)
                || passed.HasAny(Traits.HasEffect | Traits.ReadsMemory | Traits.ReadsChangingLocal)
            : passed.HasAny(Traits.HasEffect);
        if (isAffected)
            throw Displaced(whole.Syntax);
        if (MayBeSkipped(part, whole))
            throw Refusal.Of(
                Catalogue.Untranslatable,
                part,
                "involves a variable, and would be computed even where C# skips it; use if");
    }

    private static bool MayBeSkipped(IOperation part, IOperation whole)
    {
        for (; part != whole; part = part.Parent!)
        {
            var isLazy = part.Parent is ICoalesceOperation or IConditionalAccessOperation or IConditionalOperation
                or IBinaryOperation { OperatorKind: BinaryOperatorKind.ConditionalAnd }
                or IBinaryOperation { OperatorKind: BinaryOperatorKind.ConditionalOr };
            if (isLazy && part != part.Parent!.ChildOperations.First())
                return true;
        }
        return false;
    }

    private Code Hole(IOperation whole, IOperation part, bool isDeferred)
    {
        var statements = Builder.Body.Count;
        while (part is IConversionOperation { IsImplicit: true } conversion)
            part = conversion.Operand;
        if (Expressions.Evaluate(part) is not DataValue { IsModel: false } data
            || isDeferred && Builder.Body.Count > statements)
            throw isDeferred ? Hides(whole, part) : Expressions.Misuse(whole, part);
        return data.Code;
    }

    public DataValue Finish(IOperation operation, Dictionary<SyntaxNode, Code> holes)
    {
        if (operation.Parent is not IExpressionStatementOperation)
            return Plain(operation, holes);
        PasteStatement(operation, holes);
        return Nothing;
    }

    /// <summary>
    /// Makes a conversion that the compiler makes unseen, as in <c>foreach (double x in counts)</c>.
    /// </summary>
    public Value ConvertTo(ITypeSymbol? type, Value value, SyntaxNode at) => value switch
    {
        DataValue { IsModel: false } data when !Types.Same(data.Type, type) && Scope.CanName(type) => data with
        {
            Code = Codes.Cast(type!.Qualified(), data.Code),
            Type = type,
            IsStable = false,
            Known = type.Shape() is null ? null : data.Known,
        },

        // Only an operator of the user's leads to or from a record.
        Real or Group
            when (value as Group)?.Record is var record
                && (record is not null || type is { IsRecord: true })
                && !Types.Same(record, type) =>
            throw Refusal.Of(
                Catalogue.Untranslatable, at, $"converts what depends on a variable to {type.Short()}; write the cast"),
        Group group when type.Parts() is { } parts =>
            group with { Parts = [.. group.Parts.Zip(parts, (part, to) => ConvertTo(to.Type, part, at))] },
        Real when type is { IsValueType: true } && type.Shape() is null && !type.IsComplexNumber() =>
            throw Narrows(at, type),
        _ => value,
    };

    /// <summary>Evaluates code here, once, that calls or enumerates the source.</summary>
    public DataValue RunNow(DataValue value, DataValue source, string hint)
    {
        var result = (DataValue)Locals.Pin(value with { Code = Order.ReadingMemory(value.Code) }, hint);
        Order.Fence(Order.TraitsOfRunning(source));
        Order.CheckRepeatable(result, value.Code, Order.TraitsOfRunning(source));
        return result;
    }
}
