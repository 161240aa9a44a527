using Biconvex.Dsl.Generators.Diagnostics;
using Biconvex.Dsl.Generators.Ir;
using Biconvex.Dsl.Generators.Text;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Operations;
using static Biconvex.Dsl.Generators.Reading.OperationFacts;
using static Biconvex.Dsl.Generators.Reading.Refusals;
using static Biconvex.Dsl.Generators.Reading.Values;

namespace Biconvex.Dsl.Generators.Reading;

/// <summary>Reads names, members, conversions, tuples and choices, and passes other expressions on.</summary>
internal sealed class ExpressionReader(MemberReader member) : Reader(member)
{
    public Value Evaluate(IOperation operation) => Operands.Repeats.TryGetValue(operation, out var repeated)
        ? repeated
        : Builder.Nested(operation.Syntax, () =>
            HasSource(operation) && operation is not IInstanceReferenceOperation && !Touches(operation)
                ? DataCode.Plain(operation)
                : Complex.Read(operation) ?? Lower(operation));

    /// <summary>As <see cref="Evaluate"/>, where a comparison of variables may yet become a constraint.</summary>
    public Value Pending(IOperation operation)
    {
        if (!operation.Type.IsBool() || !Touches(operation))
            return Evaluate(operation);
        if (Constraints.IsPlainComparison(operation)
            && TraitsOf(operation).HasAny(Traits.HasEffect | Traits.RunsUnknownCode))
            return Constraints.Compared((IBinaryOperation)operation);
        var frame = Frame;
        var claim = new Claim(
            () => Builder.In(frame.Inner(), () => Constraints.State(operation)),
            () => Builder.In(frame.Inner(), () => Evaluate(operation)));
        return Postponement.Later(Postponement.Postpone(operation, operation.Syntax), claim);
    }

    private Value Lower(IOperation operation) => operation switch
    {
        { ConstantValue.HasValue: true } or IDefaultValueOperation => DefaultArgument(operation),
        ILocalReferenceOperation or IParameterReferenceOperation =>
            Locals.Read(Frame.Find(Effects.SymbolOf(operation)!) ?? throw Unsupported(operation), operation),
        IInstanceReferenceOperation { ReferenceKind: InstanceReferenceKind.ContainingTypeInstance } =>
            (Value?)Frame.This ?? Frame.Record ?? throw new BrokenCodeException(),
        IFieldReferenceOperation or IPropertyReferenceOperation => ReadMember((IMemberReferenceOperation)operation),
        IImplicitIndexerReferenceOperation { IndexerSymbol: IPropertySymbol { GetMethod: { } getter } } element
            when Calls.HasBody(getter) => Calls.IndexerFromEnd(element, getter),
        IArrayElementReferenceOperation or IImplicitIndexerReferenceOperation => Arrays.Element(operation),
        IConversionOperation conversion => Conversion(conversion),
        IUnaryOperation unary => Arithmetic.Unary(unary),
        IBinaryOperation binary => Arithmetic.Binary(binary),
        IInvocationOperation call => Calls.Invocation(call),
        IConditionalOperation or ISwitchExpressionOperation => Choice(operation),
        IAssignmentOperation or IIncrementOrDecrementOperation => Assignments.Assignment(operation),
        ITupleOperation tuple => new Group(Operands.Read(tuple.Elements)),
        IAnonymousObjectCreationOperation creation =>
            new Group(Operands.Read(
                [.. creation.Initializers.Select(member => (member as IAssignmentOperation)?.Value ?? member)])),
        IObjectCreationOperation { Type.IsRecord: true } creation when TypeOf(creation).Parts() is not null =>
            new RecordReader(Member).Creation(creation),
        IWithOperation with => new RecordReader(Member).Copy(with),
        IArrayCreationOperation or ICollectionExpressionOperation or IObjectCreationOperation =>
            Arrays.Creation(operation),
        IDelegateCreationOperation creation => Calls.FunctionOf(creation),
        ITranslatedQueryOperation query => Evaluate(query.Operation),
        _ => DataCode.Around(operation),
    };

    /// <summary>The value of an optional parameter that was left out.</summary>
    private DataValue DefaultArgument(IOperation operation)
    {
        var type = TypeOf(operation);
        var value = operation.ConstantValue.Value;
        var code = type is null
            ? Codes.Literal("null")
            : Codes.Cast(Builder.Qualifier.Type(type, operation.Syntax), Codes.Literal(Spelling.Constant(value)));
        return new(code, type, OriginOf(operation)) { Known = ConstantOf(value, OriginOf(operation)) };
    }

    private Value ReadMember(IMemberReferenceOperation reference)
    {
        if (Scope.VariableOf(reference.Member) is { } index)
            return Variable(reference, index);
        if (reference is IPropertyReferenceOperation { Property.GetMethod: { } getter } property
            && (Calls.HasBody(getter) || Scope.Activity.Calls(reference)))
            return Calls.Helper(reference, getter, reference.Instance, property.Arguments);
        if (reference is IPropertyReferenceOperation { Property.IsIndexer: true })
            return Arrays.Element(reference);
        if (reference.Instance is not { } instance
            || Scope.Activity.Calls(reference)
            || instance is IInstanceReferenceOperation && Frame.Record is null)
            return DataCode.Around(reference);
        return Operands.Operate(reference, [instance], values => values[0] switch
        {
            Group or DataValue when PartIndex(reference) is { } part =>
                Locals.PartsOf(values[0], TypeOf(instance).Parts()!.Count, reference.Syntax)[part],
            Sequence { Key: { } key } when reference.Member.Name == "Key" => key,
            Sequence { Collection: not null } items => Collections.Property(items, reference),
            Real or Sequence or Group when Activity.Measured(reference) is not null =>
                Arrays.Measure(values[0], reference),
            _ => throw Misuse(reference, instance),
        });
    }

    public int? PartIndex(IMemberReferenceOperation reference)
    {
        var index = reference.Instance?.Type is INamedTypeSymbol { IsTupleType: true } tuple
            ? tuple.TupleElements.Select(element => element.CorrespondingTupleField?.Name)
                .ToList()
                .IndexOf((reference.Member as IFieldSymbol)?.CorrespondingTupleField?.Name ?? "")
            : TypeOf(reference.Instance!).Parts()?.FindIndex(part => part.Name == reference.Member.Name) ?? -1;
        return index < 0 ? null : index;
    }

    private Value Variable(IMemberReferenceOperation reference, int index)
    {
        var owner = reference.Instance is { } instance ? Evaluate(instance) as DataValue : null;
        if (owner is null || !owner.IsModel && Scope.Parts.All.Count == 0)
        {
            throw Refusal.Of(
                Catalogue.HiddenVariable,
                reference,
                "reads a variable through a reference that may or may not be this model; "
                + "pass the variable as an argument, or copy another model's value into a field before solving");
        }
        if (Scope.Variables[index].Family is not null)
            return Collections.Variable(index, reference.Member, owner, reference);
        return new Real(new VariableRef(index, Scope.Variables[index].Shape, OriginOf(reference)))
        {
            IsVariable = true,
            IsStable = true,
        };
    }

    private Value Conversion(IConversionOperation conversion)
    {
        if (conversion.OperatorMethod is { } method && Calls.HasBody(method))
            return Calls.ValueOf(Calls.CalleeOf(method, null, [Evaluate(conversion.Operand)], conversion.Syntax));
        var type = TypeOf(conversion);
        var value = Evaluate(conversion.Operand);
        return value switch
        {
            DataValue { IsModel: true } model when Scope.IsA(type) && type!.SpecialType != SpecialType.System_Object =>
                model,
            DataValue { IsModel: true } =>
                throw Hides(
                    conversion.Parent is IArgumentOperation { Parent: { } call } ? call : conversion,
                    conversion.Operand),
            DataValue data when conversion.IsImplicit => DataCode.ConvertTo(type, data, conversion.Syntax),
            DataValue data => DataCode.Plain(conversion, new() { [conversion.Operand.Syntax] = data.Code }),
            Real real when type.Shape() == real.Expr.Shape || type.IsSequence() && real.Expr.Shape != Shape.Scalar =>
                real,
            Real
                when conversion.Parent is IArgumentOperation { Parent: IInvocationOperation call }
                    && conversion.IsImplicit
                    && !Calls.HasBody(call.TargetMethod) =>
                throw Misapplied(call.TargetMethod, call.Syntax),
            Real => throw Narrows(conversion.Syntax, type),
            Group when type.Parts() is not null => DataCode.ConvertTo(type, value, conversion.Syntax),
            Group when type.ComplexShape() is not null || type.IsSequence() => value,
            Sequence when type.Element() is not null || type.IsSequence() => value,
            Function when type?.TypeKind == TypeKind.Delegate => value,
            _ =>
                throw Misuse(
                    conversion.Parent is IArgumentOperation { Parent: { } call } ? call : conversion,
                    conversion.Operand),
        };
    }

    private Value Choice(IOperation choice)
    {
        if (TypeOf(choice).IsSequence())
        {
            var frame = Frame;
            return Locals.IsSettled(choice)
                ? Postponement.Later(Postponement.Postpone(choice, choice.Syntax), new Sequence((hint, consume) =>
                    Builder.In(
                        frame.Inner(), () => Branches(choice, arm => Sequences.SequenceOf(arm).Each(hint, consume)))))
                : throw Refusal.Of(
                    Catalogue.Untranslatable,
                    choice,
                    "chooses a sequence of variables by locals that change; use if and foreach");
        }
        var result = Locals.NewResult("choice", TypeOf(choice), Frame.Memo[choice], choice.Syntax);
        Branches(choice, arm => Locals.Assign(result, Arrays.Initial(result.Memo, arm), arm.Syntax));
        return Final(result, choice.Syntax);
    }

    /// <summary>The value of a result, which nothing assigns any more.</summary>
    public Value Final(Slot result, SyntaxNode at) => Current(result) switch
    {
        Real { Expr: LocalRef local } real =>
            real with { Expr = local with { Origin = Scope.Origins.Of(at) }, IsStable = true },
        DataValue data => data with { Origin = Scope.Origins.Of(at), IsStable = true },
        var parts => parts,
    };

    /// <summary>
    /// Writes a <c>?:</c> or a <c>switch</c> expression as branches, and hands on the expression that ends each.
    /// </summary>
    public void Branches(IOperation choice, Action<IOperation> end)
    {
        void Arm(IOperation arm)
        {
            if (((arm as IConversionOperation)?.Operand ?? arm) is IThrowOperation thrown)
                Throw(thrown);
            else
                end(arm);
        }

        if (choice is IConditionalOperation conditional)
        {
            Builder.If(
                Operands.Steering(conditional.Condition).Code,
                () => Arm(conditional.WhenTrue),
                () => Arm(conditional.WhenFalse ?? throw new BrokenCodeException()));
            return;
        }
        var selection = (ISwitchExpressionOperation)choice;
        var subject = (DataValue)Locals.Pin(Operands.Steering(selection.Value), "subject");
        FirstOf(
            [
                .. selection.Arms.Select(
                    arm => new Case(arm, () => Matches(subject, arm.Pattern, arm.Guard), () => Arm(arm.Value))),
            ],
            () => Builder.Emit(new DataStatement(
                Codes.Literal("throw new global::System.Runtime.CompilerServices.SwitchExpressionException();"), [])));
    }

    public void Throw(IThrowOperation thrown)
    {
        var exception = Operands.Steering(thrown.Exception ?? throw Unsupported(thrown));
        Builder.Emit(new DataStatement(exception.Code with { Text = $"throw {exception.Code.Text};" }, []));
    }

    public void FirstOf(IReadOnlyList<Case> cases, Action otherwise, int first = 0)
    {
        if (first == cases.Count)
            otherwise();
        else if (cases[first].Test() is { } test)
            Builder.Nested(
                cases[first].At.Syntax,
                () => Builder.If(test, cases[first].Body, () => FirstOf(cases, otherwise, first + 1)));
        else
            cases[first].Body();
    }

    public Code? Matches(DataValue subject, IOperation pattern, IOperation? guard)
    {
        Code? test = null;
        if (pattern is not IDiscardPatternOperation)
        {
            // C# shares the getters that it calls between the arms of a switch.
            if (TraitsOf(pattern).HasAny(Traits.HasEffect))
                throw Displaced(pattern.Syntax);
            var (code, writes) = DataCode.Paste(pattern);

            // A pattern for a type parameter need not fit its argument.
            var cast = pattern is IPatternOperation { InputType: ITypeParameterSymbol } ? "(object)" : "";
            var match = new DataValue(
                Codes.Of($"{cast}{subject.Code.Text} is {code.Text}", subject.Code, code), Builder.Bool, Origin.None);
            var isStatement = Scope.EffectsOf(pattern).Declared.Count > 0 || writes.Count > 0;
            test = (isStatement ? DataCode.Hoist(match, pattern, writes) : match).Code;
        }
        if (guard is null || test is null)
            return guard is null ? test : Operands.Steering(guard).Code;
        return Scope.EffectsOf(guard) is { Declared.Count: 0, Assigned.Count: 0 }
            ? Operands.ShortCircuit(test, "&&", () => Operands.Steering(guard).Code)
            : throw Refusal.Of(
                Catalogue.Untranslatable,
                guard,
                "declares or assigns a local in the guard of a switch that involves a variable; use if and else");
    }

    /// <summary>An operation that only data may undergo was applied to a part that is not data.</summary>
    public RefusalException Misuse(IOperation whole, IOperation part) => whole switch
    {
        IInvocationOperation call => Misapplied(call.TargetMethod, whole.Syntax),
        IBinaryOperation or IIsPatternOperation when whole.Type.IsBool() => Steers(whole),
        IObjectCreationOperation => CannotHold(whole.Syntax, TypeOf(whole)),
        _ when Scope.IsA(part.Type) => Hides(whole, part),
        _ => Unsupported(whole),
    };
}

/// <summary>An arm of a <c>switch</c>. Its test is null if it always passes.</summary>
internal sealed record Case(IOperation At, Func<Code?> Test, Action Body);
