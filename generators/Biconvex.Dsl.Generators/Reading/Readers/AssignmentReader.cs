using Biconvex.Dsl.Generators.Diagnostics;
using Biconvex.Dsl.Generators.Ir;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Operations;
using static Biconvex.Dsl.Generators.Reading.Refusals;
using static Biconvex.Dsl.Generators.Reading.Values;

namespace Biconvex.Dsl.Generators.Reading;

/// <summary>Reads assignments to locals and to entries.</summary>
internal sealed class AssignmentReader(MemberReader member) : Reader(member)
{
    public Value Assignment(IOperation assignment)
    {
        if (assignment is IDeconstructionAssignmentOperation deconstruction)
            return Deconstruction(deconstruction);
        var (target, source) = assignment switch
        {
            ISimpleAssignmentOperation { IsRef: false } or ICompoundAssignmentOperation =>
                (((IAssignmentOperation)assignment).Target, ((IAssignmentOperation)assignment).Value),
            IIncrementOrDecrementOperation step => (step.Target, null),
            _ => throw Unsupported(assignment),
        };
        if (target is IDiscardOperation)
            return Expressions.Evaluate(source!);
        if (Scope.EffectsOf(assignment).StateWrite == target)
            throw Changes(target);
        if (Effects.OperatorOf(assignment) is { IsStatic: false } inPlace && Calls.HasBody(inPlace))
            return InPlace(assignment, inPlace, Operands.Read(source is null ? [target] : [target, source]));
        if (SlotOf(target) is { } slot)
            return AssignLocal(assignment, slot, target, source);
        if (!Touches(target)
            && TypeOf(target).Shape() is null
            && TypeOf(target).Parts() is null
            && !TypeOf(target).IsComplexNumber()
            && !target.Type.IsBool())
            return DataCode.Around(assignment);
        return AssignEntry(assignment, target, source);
    }

    /// <summary>An instance operator such as <c>+=</c> is a method of its target, and assigns nothing.</summary>
    private Value InPlace(IOperation assignment, IMethodSymbol method, Value[] values) =>
        assignment.Parent is IExpressionStatementOperation && assignment.ChildOperations.First().Type!.IsReferenceType
            ? Calls.ValueOf(Calls.CalleeOf(method, values[0], [.. values.Skip(1)], assignment.Syntax))
            : throw Unsupported(assignment);

    /// <summary>C# finds the entry, reads it if it is updated, and only then evaluates the right side.</summary>
    private Value AssignEntry(IOperation assignment, IOperation target, IOperation? source)
    {
        var place = Place(target);
        var found = Found(place);
        var isUpdate = assignment is not ISimpleAssignmentOperation;
        var values = Operands.Read(
            source is null ? [.. place, target] : [.. place, target, source],
            operand => operand == source ? Expressions.Pending(operand)
                : operand != target ? found[place.IndexOf(operand)]
                : isUpdate && !found.All(value => value is DataValue) ? Arrays.ElementOf(found, target)
                : Nothing);
        Value[] entry = [.. values.Take(place.Count)];
        var given = source is null ? null : values[values.Length - 1];
        if (values.All(value => value is DataValue))
            return DataCode.Finish(
                assignment,
                place.Append(source)
                    .Zip(entry.Append(given).OfType<DataValue>(), (operand, value) => (operand!.Syntax, value.Code))
                    .ToDictionary(hole => hole.Syntax, hole => hole.Code));
        var before = !isUpdate ? null
            : values[place.Count] is DataValue ? Arrays.ElementOf(entry, target)
            : values[place.Count];
        return Write(assignment, before, given, value => Store(entry, target, value));
    }

    private Value AssignLocal(IOperation assignment, Slot slot, IOperation target, IOperation? source)
    {
        var isSimple = assignment is ISimpleAssignmentOperation;
        var values = Operands.Read(
            isSimple ? [source!] : source is null ? [target] : [target, source],
            operand =>
                operand == target ? Locals.Read(slot, target)
                    : isSimple ? Arrays.Initial(slot.Memo, operand)
                    : Expressions.Pending(operand));
        if (!isSimple && values.All(value => value is DataValue))
            return UpdateData(assignment, slot, values);
        return Write(
            assignment,
            isSimple ? null : values[0],
            source is null ? null : values[values.Length - 1],
            value => Locals.Assign(slot, value, assignment.Syntax));
    }

    /// <summary>
    /// Reads an entry, a local or nothing, changes it and writes it back, and gives the value that the expression has
    /// in C#.
    /// </summary>
    private Value Write(IOperation assignment, Value? before, Value? given, Action<Value> write)
    {
        var isUsed = assignment.Parent is not IExpressionStatementOperation;
        if (isUsed && before is not null)
            before = Locals.Pin(before, "before");
        var after = assignment switch
        {
            _ when Effects.OperatorOf(assignment) is { } method && Calls.HasBody(method) => Calls.ValueOf(
                Calls.CalleeOf(method, null, given is null ? [before!] : [before!, given], assignment.Syntax)),
            ICompoundAssignmentOperation when given is Claim => given,
            ICompoundAssignmentOperation compound when Complex.IsArithmetic(compound.OperatorMethod, compound) =>
                Complex.Combine(compound.OperatorKind, before!, given!, compound),
            ICompoundAssignmentOperation compound when Arithmetic.IsArithmetic(compound.OperatorMethod, compound) =>
                New(Arithmetic.Combine(
                    compound.OperatorKind,
                    Operands.AsExpr(before!, compound.Target),
                    Operands.AsExpr(given!, compound.Value),
                    compound)),
            IIncrementOrDecrementOperation step when Arithmetic.IsArithmetic(step.OperatorMethod, step) =>
                New(Sum(
                    OriginOf(step),
                    Operands.AsExpr(before!, step.Target),
                    new Constant(step.Kind == OperationKind.Increment ? 1 : -1, OriginOf(step)))),
            ISimpleAssignmentOperation => given!,
            _ => throw Unsupported(assignment),
        };
        if (isUsed)
            after = assignment.Type.IsDouble() || after is DataValue { Type.IsValueType: true }
                ? Locals.Pin(after, "assigned")
                : throw Refusal.Of(
                Catalogue.Aliasing,
                assignment,
                "assigns a vector or a matrix inside another expression; make the assignment a statement of its own");
        write(after);
        return assignment is IIncrementOrDecrementOperation { IsPostfix: true } ? before! : after;
    }

    /// <summary>Data that needed reading only for a size, as in <c>count += residual.Count</c>.</summary>
    private DataValue UpdateData(IOperation assignment, Slot slot, Value[] values)
    {
        var (target, source) = assignment is ICompoundAssignmentOperation compound
            ? (compound.Target, compound.Value)
            : throw Unsupported(assignment);
        var code = ((DataValue)slot.Value).Code;
        Order.Wrote(code, []);
        return DataCode.Finish(
            assignment, new() { [target.Syntax] = code, [source.Syntax] = ((DataValue)values[1]).Code });
    }

    /// <summary>The slot of a local, or of a part of a tuple that depends on a variable.</summary>
    public Slot? SlotOf(IOperation target)
    {
        if (Effects.SymbolOf(target) is { } symbol)
            return Frame.Find(symbol) ?? throw Unsupported(target);
        if (target is not IFieldReferenceOperation { Instance: { Type.IsTupleType: true } tuple } part
            || SlotOf(tuple) is not { } whole)
            return null;
        if (whole.Parts is null)
            Locals.Promote(whole, Level.Real, target.Syntax);
        return whole.Parts![Expressions.PartIndex(part)!.Value];
    }

    /// <summary>What must be evaluated to know which entry is meant: its container and its indices.</summary>
    public List<IOperation> Place(IOperation element) => element switch
    {
        IArrayElementReferenceOperation array => [array.ArrayReference, .. array.Indices],
        IImplicitIndexerReferenceOperation indexer => [indexer.Instance, indexer.Argument],
        IPropertyReferenceOperation { Property.IsIndexer: true, Instance: { } instance } indexer =>
            [instance, .. Operands.InOrder(indexer.Arguments)],
        _ => throw CannotHold(element.Syntax, Effects.Container(element) is { } container ? TypeOf(container) : null),
    };

    /// <summary>An index from the end of a list is counted now, since the right side may lengthen the list.</summary>
    private Value[] Found(List<IOperation> place)
    {
        var values = Operands.Read(place);
        if (values is not [Real or Sequence { Index: not null }, DataValue index]
            || !index.Type.Is("System", "Index")
            || TypeOf(place[0]) is IArrayTypeSymbol)
            return values;
        var offset = ArrayReader.Offset(
            index, () => values[0] is Real list ? Arrays.Size(list, 0) : ((Sequence)values[0]).Index!.Count);
        return [values[0], Locals.Pin(Builder.Integer(offset), "index")];
    }

    private void Store(Value[] place, IOperation target, Value value)
    {
        if (LocalDictionaryReader.Reads(TypeOf(Effects.Container(target)!)))
        {
            LocalDictionaries.Assign(place[0], place[1], value, isNew: false, target);
            return;
        }
        if (place[0] is Sequence { Collection: not null })
            throw Changes(target);
        if (VectorLists.TryStoreInList(place, target, value))
            return;
        var container = Effects.Container(target)!;
        if (TypeOf(target).IsComplexNumber() && SlotOf(container) is { } whole)
        {
            if (whole.Parts is null)
                Locals.Promote(whole, Level.Real, target.Syntax);
            var parts = Locals.Split(Locals.Pin(value, "entry"), 2, target.Syntax);
            foreach (var (part, entry) in whole.Parts!.Zip(parts, (part, entry) => (part, entry)))
                Store(part.Value, place, target, entry);
            return;
        }
        if (!TypeOf(target).IsDouble())
            throw CannotHold(target.Syntax, TypeOf(container));
        Store(place[0], place, target, value);
    }

    private void Store(Value array, Value[] place, IOperation target, Value value)
    {
        var container = Effects.Container(target)!;
        var cells = Mutable(array, container);
        var (row, column) = Arrays.Indices(new Real(new LocalRef(cells, OriginOf(container))), place, target);
        Order.Change(new Store(cells, row, column, Operands.AsExpr(value, target), OriginOf(target)));
    }

    /// <summary>The cells that a write through this value changes.</summary>
    public Local Mutable(Value value, IOperation at)
    {
        if (value is Real { IsVariable: true }
            || Effects.SymbolOf(at) is null
                && at is IMemberReferenceOperation { Instance: null or IInstanceReferenceOperation }
                && value.Owner is null)
            throw Changes(at);
        if ((TypeOf(at).Shape() ?? TypeOf(at).ComplexShape()) is null)
            throw CannotHold(at.Syntax, TypeOf(at));
        if (value.Owner is not { } owner || value is not (Real or DataValue))
            throw Refusal.Of(
                Catalogue.Aliasing,
                at,
                "has entries assigned, but is not a local array, list, vector or matrix; keep a copy in a local, "
                + "and assign to that");
        if (value is Real { Cells: { } cells } && owner.Memo.Level == Level.Mutated)
            return cells;
        Locals.Promote(owner, Level.Mutated, at.Syntax);
        return ((Real)owner.Value).Cells!;
    }

    private DataValue Deconstruction(IDeconstructionAssignmentOperation assignment)
    {
        if (assignment.Parent is not IExpressionStatementOperation)
            throw Unsupported(assignment);
        var bind = Receiver(assignment.Target);
        bind(Locals.Pin(Expressions.Evaluate(assignment.Value), "part"));
        return Nothing;
    }

    /// <summary>
    /// Evaluates the targets of a deconstruction or a <c>foreach</c>, which C# does first, and returns what gives them
    /// a value.
    /// </summary>
    public Action<Value> Receiver(IOperation target)
    {
        switch (target)
        {
            case IDeclarationExpressionOperation declaration:
                return Receiver(declaration.Expression);
            case ITupleOperation tuple:
                List<Action<Value>> parts = [.. tuple.Elements.Select(Receiver)];
                return value => parts.Zip(Locals.Split(value, parts.Count, tuple.Syntax), (bind, part) => (bind, part))
                    .ToList()
                    .ForEach(pair => pair.bind(pair.part));
            case IDiscardOperation:
                return _ => { };
            case IVariableDeclaratorOperation declarator:
                return value => Locals.Declare(declarator.Symbol, declarator.Symbol.Type, value, declarator);
            case ILocalReferenceOperation { IsDeclaration: true } local:
                return value => Locals.Declare(local.Local, local.Local.Type, value, local);
        }
        if (SlotOf(target) is { } slot)
            return value => Locals.Assign(slot, value, target.Syntax);
        if (target is IFieldReferenceOperation or IPropertyReferenceOperation { Property.IsIndexer: false })
            throw Changes(target);
        Value[] place = [.. Found(Place(target)).Select(value => Locals.Pin(value, "index"))];
        return value => Store(place, target, value);
    }
}
