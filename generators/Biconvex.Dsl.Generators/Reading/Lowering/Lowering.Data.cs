using Biconvex.Dsl.Generators.Diagnostics;
using Biconvex.Dsl.Generators.Ir;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Operations;

namespace Biconvex.Dsl.Generators.Reading;

// Data: C# that is pasted as it is.
internal sealed partial class Lowering
{
    /// <summary>The arrays, vectors and matrices of the model that pasted code reads, and that might be a variable under another name.</summary>
    private readonly SortedDictionary<string, string> _tensors = new(StringComparer.Ordinal);

    /// <summary>
    /// Whether pasted code may read a variable by a road that cannot be seen, or give other values next time.
    /// </summary>
    private bool _mayVary;

    /// <summary>Arrays of data that were copied into a local, which would not see a later change.</summary>
    private readonly HashSet<Slot> _copied = [];

    private Qualifier Qualifier => new(_model, _frame, _names);

    private ITypeSymbol Int => _model.Compilation.GetSpecialType(SpecialType.System_Int32);

    private ITypeSymbol Bool => _model.Compilation.GetSpecialType(SpecialType.System_Boolean);

    private DataValue Integer(Code code) => new(code, Int, Origin.None) { IsStable = code.IsSimple() };

    /// <summary>What the compiler made up, such as the array of a <c>params</c> call, has no source to paste.</summary>
    private static bool HasSource(IOperation operation) => operation switch
    {
        { Syntax: not ExpressionSyntax } => false,
        IConversionOperation { IsImplicit: true } conversion => HasSource(conversion.Operand),
        IDelegateCreationOperation { IsImplicit: true } creation => HasSource(creation.Target),
        IArrayCreationOperation { Syntax: InitializerExpressionSyntax } => true,
        _ => !operation.IsImplicit,
    };

    private DataValue Plain(IOperation operation, Dictionary<SyntaxNode, Code>? holes = null)
    {
        var type = TypeOf(operation);
        if (Effects.SymbolOf(operation) is { } symbol && _frame.Find(symbol)?.Value is DataValue named
            && Types.Same(named.Type, type))
        {
            if (!named.IsStable && _model.Lifetime(operation).IsInMemory(symbol))
                named = named with { Code = ReadingMemory(named.Code) };
            return named.Origin == Origin.None ? named with { Origin = OriginOf(operation) } : named;
        }
        var (code, writes) = Paste(operation, holes);
        code = code with { Text = Typed(operation, Checked(code.Text, operation, isStatement: false)) };
        var value = new DataValue(code, type, OriginOf(operation))
        {
            IsFresh = IsNew(operation),
            IsStable = code.IsSimple() && IsStored(operation) && !code.Reads.Contains(Memory),
            Latent = TraitsOf(operation),
            Function = SourceOfDelegate(operation),
        };
        if (writes.Count > 0 || _model.EffectsOf(operation).Declared.Count > 0)
            return Hoist(value, operation, writes);
        var inner = operation is IConversionOperation { Conversion.IsUserDefined: false } conversion && Effects.SymbolOf(conversion.Operand) is { } source
            ? _frame.Find(source)?.Value as DataValue
            : null;
        return value with
        {
            Known = operation.ConstantValue.Value is double or int or long or float or short or byte or uint
                ? new Constant(Convert.ToDouble(operation.ConstantValue.Value, System.Globalization.CultureInfo.InvariantCulture), value.Origin)
                : type.IsDouble() ? inner?.Known : holes is null ? SliceOfData(operation) : null,
            Owner = type is { IsReferenceType: true } || type.IsSpan() ? inner?.Owner ?? Wrapped(operation) : null,
        };
    }

    private Function? SourceOfDelegate(IOperation operation) =>
        operation is IDelegateCreationOperation { Target: var target } && OnlyDefinesCode(operation)
            ? new(target, _frame, target is IMethodReferenceOperation { Instance: not null } ? _frame.This : null)
            : null;

    /// <summary>The local array that <c>Build.Dense(array)</c> wraps without copying.</summary>
    private Slot? Wrapped(IOperation operation) =>
        Wrapper(operation) is { } array && Effects.SymbolOf(array) is { } symbol ? _frame.Find(symbol)?.Value.Owner : null;

    /// <summary>A field or a parameter of the primary constructor, which a model does not change.</summary>
    private static bool IsStored(IOperation operation) => operation.Type is { IsReferenceType: true } or { SpecialType: not SpecialType.None }
        && (operation is IFieldReferenceOperation { Instance: null or IInstanceReferenceOperation }
            || Effects.SymbolOf(operation) is { } symbol && Effects.IsPrimaryParameter(symbol));

    /// <summary>The code of an expression or a statement, and the names that it changes.</summary>
    private (Code Code, List<string> Writes) Paste(IOperation operation, Dictionary<SyntaxNode, Code>? holes = null, SyntaxNode? syntax = null)
    {
        var effects = _model.EffectsOf(operation);
        if (effects.StateWrite is { } write)
            throw Changes(write);
        var traits = OnlyDefinesCode(operation) ? Traits.None : TraitsOf(operation);
        List<Code> reads = [.. holes?.Values.AsEnumerable() ?? []];
        List<string> writes = [];
        foreach (var symbol in effects.Read)
        {
            if (_frame.Find(symbol) is not { Value: DataValue data })
                continue;
            reads.Add(data.Code);
            var mayBeChanged = traits.HasAny(Traits.WritesMemory) && data.Type is { } type
                && !KnownCalls.IsImmutable(type);
            if (effects.Stored.Contains(symbol) && data.Code.Reads.Count == 0)
                throw Changes(operation);
            if ((effects.Stored.Contains(symbol) || mayBeChanged) && data.Owner is { } owner && _copied.Contains(owner))
                throw Refusal.Of(Catalogue.Aliasing, operation, $"changes {symbol.Name} after a local that depends on a variable became another name for it; give that local a copy");
            if (effects.Assigned.Contains(symbol) || mayBeChanged)
                Wrote(data.Code, writes);
        }
        writes.AddRange(MemoryWrites(traits));
        NoteRoads(operation);
        var code = Codes.Of(new CodePrinter(_model, _frame, _names, holes).Print(syntax ?? operation.Syntax), reads);
        return (traits.HasAny(Traits.ReadsMemory) ? ReadingMemory(code) : code, writes);
    }

    private static bool OnlyDefinesCode(IOperation operation) => operation is ILocalFunctionOperation
        || operation is IDelegateCreationOperation { Target: var target }
        && (target as IMethodReferenceOperation)?.Instance is null or IInstanceReferenceOperation;

    private void Wrote(Code target, List<string> writes)
    {
        foreach (var name in target.Reads)
        {
            writes.Add(name);
            Record(new(name));
        }
    }

    private static RefusalException Changes(IOperation target) => Refusal.Of(
        Catalogue.SideEffect, target, "writes to the model or its data, which an objective or a constraint must not change; work on a local copy instead");

    /// <summary>Spells out the conversion that the context of the expression implied.</summary>
    private string Typed(IOperation operation, string text) => operation switch
    {
        IArrayCreationOperation { IsImplicit: true } => $"new {Qualifier.Type(operation.Type!, operation.Syntax)} {text}",
        IConversionOperation { IsImplicit: true } or IDelegateCreationOperation { IsImplicit: true } when TypeOf(operation).IsNameable() =>
            $"({Qualifier.Type(operation.Type!, operation.Syntax)})({text})",
        _ => text,
    };

    private string Checked(string text, IOperation operation, bool isStatement)
    {
        var effects = _model.EffectsOf(operation);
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

    /// <summary>Runs an expression with effects once. The compiler can then no longer tell when its pattern variables are assigned, so it is told.</summary>
    private DataValue Hoist(DataValue value, IOperation operation, List<string> writes)
    {
        var name = _names.Claim(value.Type.IsBool() ? "holds" : "result");
        var declared = DeclaredNames(_model.EffectsOf(operation));
        var assured = string.Concat(declared.Select(local => $" global::System.Runtime.CompilerServices.Unsafe.SkipInit(out {local});"));
        Emit(new DataStatement(value.Code with { Text = $"{TypeName(value.Type)} {name} = {value.Code.Text};{assured}" }, [name, .. declared, .. writes]));
        var result = value with { Code = Codes.Name(name), IsStable = true };
        if (declared.Count == 0)
            CheckRepeatable(result, value.Code, TraitsOf(operation));
        return result;
    }

    private List<string> DeclaredNames(Effects effects) =>
        [.. effects.Declared.Select(local => _frame.Find(local)?.Value).OfType<DataValue>().Select(data => data.Code.Text)];

    private string TypeName(ITypeSymbol? type) => Qualifier.CanName(type) ? type!.Qualified() : "var";

    /// <summary>Pastes a statement, or an expression that stands as one.</summary>
    private void PasteStatement(IOperation operation, Dictionary<SyntaxNode, Code>? holes = null)
    {
        var (code, writes) = Paste(operation, holes);
        var isExpression = operation.Syntax is ExpressionSyntax;
        var declared = operation is IVariableDeclarationGroupOperation group
            ? [.. group.GetDeclaredVariables().Select(Qualifier.Local)]
            : DeclaredNames(_model.EffectsOf(operation));
        var text = isExpression ? code.Text + ";" : code.Text;
        Emit(new DataStatement(
            code with { Text = operation is IVariableDeclarationGroupOperation or ILocalFunctionOperation ? text : Checked(text, operation, isStatement: true) },
            [.. writes.Concat(declared).Distinct()]));
    }

    /// <summary>Data of which some parts need reading, as <c>residual.Count - 1</c> does. A part that depends on a variable is an error.</summary>
    private DataValue Around(IOperation operation)
    {
        Dictionary<SyntaxNode, Code> holes = [];
        var passed = Traits.None;
        Stack<(IOperation Part, bool IsDeferred)> pending = new(operation.ChildOperations.Reverse().Select(child => (child, false)));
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
            var isValue = part.Type is not null && part is not IDelegateCreationOperation && HasSource(part);
            if (isValue && !staysInPlace || Effects.SymbolOf(part) is not null)
            {
                var statements = _body.Count;
                holes[part.Syntax] = Hole(operation, part, isDeferred);
                if (_body.Count > statements && !IsUnaffected(part, passed, isFirst: holes.Count == 1))
                    throw Displaced(operation.Syntax);
                continue;
            }
            if (part is IMethodReferenceOperation or IInstanceReferenceOperation || part.ChildOperations.Count == 0)
                throw Hides(operation, part);
            foreach (var child in part.ChildOperations.Reverse())
                pending.Push((child, isDeferred || part is IAnonymousFunctionOperation));
        }
        if (holes.Count == 0 && Touches(operation) || _model.Activity.Calls(operation))
            throw Refusal.Of(Catalogue.HiddenVariable, operation, "reads a variable in code that cannot be expanded here; compute it in a method of the model that returns a number, a vector or a matrix");
        return HasSource(operation) ? Finish(operation, holes) : throw Unsupported(operation);
    }

    /// <summary>
    /// Whether the statements that a part needs may run before code to its left that has these traits.
    /// </summary>
    private bool IsUnaffected(IOperation part, Traits passed, bool isFirst)
    {
        var isConditional = part.Parent is ICoalesceOperation or IConditionalAccessOperation
            or IBinaryOperation { OperatorKind: BinaryOperatorKind.ConditionalAnd or BinaryOperatorKind.ConditionalOr };
        return TraitsOf(part).HasAny(Traits.HasEffect)
            ? isFirst && !isConditional
                && !passed.HasAny(Traits.HasEffect | Traits.ReadsMemory | Traits.ReadsChangingLocal)
            : !passed.HasAny(Traits.HasEffect);
    }

    private Code Hole(IOperation whole, IOperation part, bool isDeferred)
    {
        var statements = _body.Count;
        while (part is IConversionOperation { IsImplicit: true } conversion)
            part = conversion.Operand;
        if (Evaluate(part) is not DataValue { IsModel: false } data || isDeferred && _body.Count > statements)
            throw isDeferred ? Hides(whole, part) : Misuse(whole, part);
        return data.Code;
    }

    private DataValue Finish(IOperation operation, Dictionary<SyntaxNode, Code> holes)
    {
        if (operation.Parent is not IExpressionStatementOperation)
            return Plain(operation, holes);
        PasteStatement(operation, holes);
        return Nothing;
    }

    /// <summary>The value of a call that returns none.</summary>
    private static DataValue Nothing => new(Codes.Literal("default"), null, Origin.None) { IsStable = true };

    /// <summary>Applies an operation to operands of which some may depend on a variable. If none does after all, it stays data.</summary>
    private Value Operate(IOperation operation, List<IOperation> operands, Func<Value[], Value> apply) =>
        Operate(operation, operands, Operands(operands), apply);

    private Value Operate(IOperation operation, List<IOperation> operands, Value[] values, Func<Value[], Value> apply)
    {
        if (values.Any(value => value is not DataValue { IsModel: false }) || !HasSource(operation))
            return apply(values);
        Dictionary<SyntaxNode, Code> holes = [];
        for (var i = 0; i < values.Length; i++)
        {
            if (HasSource(operands[i]))
                holes[operands[i].Syntax] = ((DataValue)values[i]).Code;
        }
        return Finish(operation, holes);
    }

    /// <summary>Data that steers: a condition, an index or a size.</summary>
    private DataValue Steering(IOperation operation) => Steering(Evaluate(operation), operation);

    private static DataValue Steering(Value value, IOperation at) => Decided(value) as DataValue ?? throw Steers(at);

    private static Value Decided(Value value) => value is Claim claim ? Decided(claim.Decide()) : value;

    /// <summary>The value as IR.</summary>
    private Expr AsExpr(Value value, SyntaxNode at)
    {
        switch (Decided(value))
        {
            case Real real:
                return real.Expr;
            case DataValue { Known: { } known } data:
                return known is Constant ? known with { Origin = data.Origin } : known;
            case DataValue data:
                var origin = data.Origin == Origin.None ? _model.Origins.Of(at) : data.Origin;
                var shape = data.Type.Shape() ?? (data.Type.Element() is null ? Shape.Scalar : Shape.Vector);
                return new Data(AsNumbers(data, at), shape, origin);
            case Sequence sequence:
                return Collect(sequence, at).Expr;
            default:
                throw Unsupported(at);
        }
    }

    /// <summary>The data in one of the five types that the IR knows.</summary>
    private Code AsNumbers(DataValue data, SyntaxNode at) => data.Type switch
    {
        var type when type.IsDouble() => data.Code,
        var type when type.Storage() is not null => ReadingMemory(data.Code),
        var type when type.IsSpan() => ReadingMemory(Codes.Member(data.Code, "ToArray()")),
        var type when type.Element().IsDouble() => Enumerated(data),
        null or { SpecialType: >= SpecialType.System_Char and <= SpecialType.System_Double } =>
            Codes.Cast("double", data.Code),
        _ => throw Unsupported(at),
    };

    private Code Enumerated(DataValue items)
    {
        var array = Codes.Call("global::System.Linq.Enumerable.ToArray", items.Code);
        return ReadingMemory(items.Type.IsLazy() ? RunNow(new(array, null, items.Origin), items, "items").Code : array);
    }

    private Expr AsExpr(Value value, IOperation at) => AsExpr(value, at.Syntax);

    /// <summary>Converts data that the compiler would have converted unseen, as in <c>foreach (double x in counts)</c>.</summary>
    private Value ConvertTo(ITypeSymbol? type, Value value) => value is DataValue data && !data.IsModel && !Types.Same(data.Type, type) && Qualifier.CanName(type)
        ? data with { Code = Codes.Cast(type!.Qualified(), data.Code), Type = type, IsStable = false, Known = type.Shape() is null ? null : data.Known }
        : value;

    /// <summary>Notes the roads by which pasted code might reach a variable unseen.</summary>
    private void NoteRoads(IOperation code)
    {
        _mayVary |= _model.Purity.Of(code).HasAny(Traits.MayVary);
        foreach (var path in _model.Purity.Tensors(code))
        {
            if (_frame.This is { IsModel: true } && Spell(path) is { } text)
                _tensors[text] = string.Join(".", path.Select(member => member.Name));
            else
                _mayVary = true;
        }
    }

    /// <summary>Code that follows a path of fields, safe from null. Null if the model cannot write it.</summary>
    private string? Spell(List<ISymbol> path)
    {
        var first = path[0];
        var isInScope = first is IParameterSymbol
            ? Types.Same(first.ContainingType, _model.Type)
            : Types.Same(Lookup(first.Name), first);
        if (!isInScope || !path.TrueForAll(IsReadable))
            return null;
        var text = (first is IParameterSymbol ? "" : "this.") + Types.Escape(first.Name);
        foreach (var member in path.Skip(1))
            text += (member.ContainingType.IsValueType ? "." : "?.") + Types.Escape(member.Name);
        return text;
    }

    private bool IsReadable(ISymbol member) => member is IParameterSymbol
        || member.CanBeReferencedByName && _model.CanReach((member as IPropertySymbol)?.GetMethod ?? member);

    private ISymbol? Lookup(string member) =>
        _model.Type.Lineage().SelectMany(level => level.GetMembers(member)).FirstOrDefault();

    /// <summary>
    /// Checks that no array of data is a variable. If that closes every road, the solver need not look for another.
    /// </summary>
    private IEnumerable<Statement> Assurances()
    {
        foreach (var tensor in _tensors)
            yield return new DataStatement(Codes.Literal($"bcx.Distinct({tensor.Key}, \"{tensor.Value}\");"), []);
        if (!_mayVary && !_model.HasWatchedVariable)
            yield return new DataStatement(Codes.Literal("bcx.DataIsFixed();"), []);
    }
}
