using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Emit;

/// <summary>Writes the public members that every model gets, with their documentation.</summary>
internal sealed class MembersEmitter(SourceWriter code, Host host, EquatableArray<Variable> variables)
{
    private const string Hidden = "[Sys::ComponentModel.EditorBrowsable(Sys::ComponentModel.EditorBrowsableState.Never)]";

    public void Write(EquatableArray<string> summary)
    {
        WriteMembers(summary, call => call);
        code.Line();
        code.Block("private double BcxGradient(int? block, VariableValues into)", WriteGradient);
    }

    public void WriteRefusal(string error) => WriteMembers([error], _ => $"throw new Dsl::ModelException({Spelling.Quoted(error)})");

    private string Public(bool hides) => hides && host.HidesBaseModel ? "public new" : "public";

    private void WriteMembers(EquatableArray<string> summary, Func<string, string> body)
    {
        void Member(string signature, string call, bool hides = true)
        {
            code.Line($"{Public(hides)} {signature} =>");
            code.Indented(() => code.Line(body(call) + ";"));
            code.Line();
        }

        code.Line("/// <summary>");
        code.Line("/// Solves the model for its present data, and leaves the answer in its variables.");
        foreach (var line in summary)
            code.Line($"/// <para><c>{Spelling.Xml(line)}</c></para>");
        code.Line("/// </summary>");
        code.Line("/// <param name=\"options\">Limits, starts and tolerances. The defaults need no tuning.</param>");
        code.Line("/// <param name=\"cancellationToken\">Stops the solve at the best point so far, without an exception.</param>");
        code.Line("/// <returns>How the solve ended, checked at the point that the variables now hold.</returns>");
        code.Line("/// <exception cref=\"global::Biconvex.Dsl.ModelException\">The data or the variables are bad.</exception>");
        Member(
            "Dsl::SolveResult Solve(Dsl::SolveOptions? options = null, Sys::Threading.CancellationToken cancellationToken = default)",
            "Bcx::ModelHost.Solve(this, new BcxCompiled(this), options, cancellationToken)");

        code.Line("/// <summary>The gradient of the objective as written, at the current values. At a kink it is a subgradient.</summary>");
        Member("VariableValues Gradient()", "new VariableValues(this)");

        code.Line("/// <summary>The gradient of the objective in one block. Once warm, it allocates nothing that the model's data code does not.</summary>");
        code.Line("/// <param name=\"block\">The block, counted from 1.</param>");
        code.Line("/// <param name=\"into\">A result of <see cref=\"Gradient()\"/>. The block's variables in it are overwritten.</param>");
        code.Line("/// <returns>The objective.</returns>");
        Member("double Gradient(int block, VariableValues into)", "BcxGradient(block, into ?? throw new Sys::ArgumentNullException(\"into\"))", hides: false);

        code.Line("/// <summary>Checks the current values, however they were found: feasibility, partial optimality and multipliers.</summary>");
        code.Line("/// <param name=\"options\">The tolerances to check at.</param>");
        Member("Dsl::Certificate Certify(Dsl::SolveOptions? options = null)", "Bcx::ModelHost.Certify(new BcxCompiled(this), options)");

        code.Line("/// <summary>Asks about the penalty function at the current values: its exactness, its threshold and its stability.</summary>");
        code.Line("/// <param name=\"options\">The tolerances to answer at.</param>");
        Member("Dsl::PenaltyAnalysis Analyze(Dsl::SolveOptions? options = null)", "Bcx::ModelHost.Analyze(new BcxCompiled(this), options)");

        code.Line($"/// <summary>One value for each variable of <c>{Spelling.Xml(host.Name)}</c>, of the same name, type and size.</summary>");
        code.Block($"{Public(hides: true)} sealed class VariableValues", () => WriteValues(body("model.BcxGradient(null, this)")));
    }

    private void WriteValues(string construct)
    {
        code.Line(Hidden);
        code.Line("internal (Bcx::Differentiator Differentiator, Bcx::CompiledModel? Compiled) BcxMemory = (new(), null);");
        code.Line();
        code.Line($"internal VariableValues({host.TypeName} model) => {construct};");
        foreach (var variable in variables)
        {
            code.Line();
            code.Line($"/// <summary>The value for <c>{Spelling.Xml(variable.Name)}</c>.</summary>");
            code.Line($"public {TypeOf(variable)} {variable.Identifier} {{ get; set; }}");
        }
    }

    private void WriteGradient()
    {
        code.Line("var (differentiator, kept) = into.BcxMemory;");
        code.Line("var compiled = kept is BcxCompiled known && (object)known.Model == this ? known : new BcxCompiled(this);");
        code.Line("into.BcxMemory.Compiled = compiled;");
        code.Line($"double objective = differentiator.Run(compiled, block, {variables.Select(variable => variable.Block).DefaultIfEmpty(0).Max()});");
        foreach (var variable in variables)
        {
            var into = $"into.{variable.Identifier}";
            var storage = variable.Shape == Shape.Scalar ? "" : $", {into}, {Spelling.Quoted(variable.Name)}";
            code.Line($"if (block is null or {variable.Block}) {into} = differentiator.Read(compiled.{variable.Name}At{storage});");
        }
        code.Line("return objective;");
    }

    private static string TypeOf(Variable variable) => variable.Type switch
    {
        VariableType.Double => "double",
        VariableType.Array => "double[]",
        VariableType.Array2D => "double[,]",
        _ => $"global::MathNet.Numerics.LinearAlgebra.{variable.Type}<double>",
    };
}
