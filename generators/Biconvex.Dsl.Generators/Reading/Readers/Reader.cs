using Biconvex.Dsl.Generators.Ir;
using Microsoft.CodeAnalysis;

namespace Biconvex.Dsl.Generators.Reading;

/// <summary>A part of a <see cref="MemberReader"/>, with short names for the builder and the other parts.</summary>
internal abstract class Reader(MemberReader member)
{
    protected MemberReader Member => member;

    protected ModelScope Scope => Builder.Scope;

    protected Frame Frame => Builder.Frame;

    protected IrBuilder Builder => member.Builder;
    protected EffectOrder Order => member.Order;
    protected StatementReader Statements => member.Statements;
    protected LoopReader Loops => member.Loops;
    protected ExpressionReader Expressions => member.Expressions;
    protected OperandReader Operands => member.Operands;
    protected ArithmeticReader Arithmetic => member.Arithmetic;
    protected DataReader DataCode => member.DataCode;
    protected HiddenVariables Hidden => member.Hidden;
    protected LocalReader Locals => member.Locals;
    protected AssignmentReader Assignments => member.Assignments;
    protected CallReader Calls => member.Calls;
    protected ConstraintReader Constraints => member.Constraints;
    protected RowCollector CollectedRows => member.CollectedRows;
    protected ArrayReader Arrays => member.Arrays;
    protected VectorListReader VectorLists => member.VectorLists;
    protected SequenceReader Sequences => member.Sequences;
    protected LinqReader Queries => member.Queries;
    protected LibraryReader Libraries => member.Libraries;
    protected MathNetReader MathNet => member.MathNet;
    protected CollectionReader Collections => member.Collections;
    protected OverrideReader Overrides => member.Overrides;
    protected RecursionReader Recursions => member.Recursions;
    protected RegroupingReader Regroupings => member.Regroupings;
    protected LocalDictionaryReader LocalDictionaries => member.LocalDictionaries;
    protected ComplexReader Complex => member.Complex;
    protected ComplexCallReader ComplexCalls => member.ComplexCalls;
    protected Postponement Postponement => member.Postponement;

    protected bool Touches(IOperation operation) => Scope.Activity.Touches(operation, Frame);

    protected ITypeSymbol? TypeOf(IOperation operation) => Builder.Resolve(operation.Type);

    protected Origin OriginOf(IOperation operation) => Scope.Origins.Of(operation);

    protected Traits TraitsOf(IOperation operation) => Order.Judged(Scope.Purity.Of(operation));
}
