using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.Global.Factorable;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Global.Reading;

/// <summary>Follows the steps that the generator wrote, and holds each slot as an affine form in the columns.</summary>
internal sealed class StepReader : Tracer
{
    private readonly Problem _problem;
    private readonly ProgramBuilder _builder;
    private readonly Formulas _formulas;
    private readonly KernelReader _kernels;
    private readonly Evaluator _constants;

    /// <summary>What has been added to each slot; null for one that holds data.</summary>
    private readonly List<Affine>?[] _addends;

    private StepReader(Problem problem, ProgramBuilder builder, Affine[] variables)
    {
        _problem = problem;
        _builder = builder;
        _formulas = new(builder);
        _addends = new List<Affine>?[problem.Binder.SlotCount];
        for (var j = 0; j < variables.Length; j++)
            _addends[j] = [variables[j]];

        // It is never evaluated, so each slot that is not data holds zero.
        _constants = new(problem);
        _constants.Point.Clear();
        _kernels = new(this, builder, problem);
        _constants.Partials.Observe(_kernels);
    }

    public Affine this[int slot]
    {
        get
        {
            if (_addends[slot] is not { } addends)
                return _constants.Workspace.Values[slot];
            if (addends.Count > 1)
                _addends[slot] = addends = [Affine.Sum(addends)];
            Deadline.PollItems(addends[0].Entries.Length + 1);
            return addends[0];
        }
    }

    public static StepReader Read(Problem problem, ProgramBuilder builder, Affine[] variables)
    {
        var reader = new StepReader(problem, builder, variables);
        problem.Model.Trace(reader);
        reader._kernels.Finish();
        return reader;
    }

    public bool IsData(int slot) => _addends[slot] is null;

    public void Add(int slot, Affine form) => (_addends[slot] ??= []).Add(form);

    public override void Formula(
        string source, View result, string postfix, ReadOnlySpan<View> slots, ReadOnlySpan<double> numbers)
    {
        Begin(source);
        var operands = new Affine[slots.Length];
        for (var j = 0; j < result.Columns; j++)
        {
            for (var i = 0; i < result.Rows; i++)
            {
                for (var k = 0; k < slots.Length; k++)
                    operands[k] = this[slots[k].Count == 1 ? slots[k].Offset : slots[k][i, j]];
                Add(result[i, j], _formulas.Read(postfix, operands, numbers));
            }
        }
    }

    public override Partials Kernel(string source, string name)
    {
        Begin(source);
        _kernels.Name = name;
        return _constants.Partials;
    }

    public override void Term(string source, int index)
    {
        Begin(source);
        var term = _problem.Terms[index];
        foreach (var addend in new TermReader(this, _builder, _formulas).Addends(term))
            Add(term.Result, addend);
    }

    private void Begin(string source)
    {
        _kernels.Finish();
        _builder.Source = source;
    }
}
