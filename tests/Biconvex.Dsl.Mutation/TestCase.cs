using System.Reflection;
using System.Text.RegularExpressions;
using Xunit;
using Xunit.Abstractions;
using Xunit.Sdk;

namespace Biconvex.Dsl.Mutation;

/// <summary>A fact, or one row of a theory, called in this process so that the code stays compiled.</summary>
internal sealed class TestCase(MethodInfo method, object?[] row, int index) : ITestOutputHelper
{
    public string Name { get; } = $"{method.ReflectedType!.FullName}.{method.Name}#{index}";

    public static List<TestCase> In(Assembly tests, string filter) =>
    [
        .. from type in tests.GetExportedTypes()
        from method in type.GetMethods()
        where !type.IsAbstract && method.IsDefined(typeof(FactAttribute))
        where Regex.IsMatch($"{type.FullName}.{method.Name}", filter)
        from row in method.GetCustomAttributes<DataAttribute>().SelectMany(data => data.GetData(method))
            .DefaultIfEmpty([]).Index()
        select new TestCase(method, row.Item ?? [null], row.Index),
    ];

    public bool Passes()
    {
        try
        {
            var constructor = method.ReflectedType!.GetConstructors()[0];
            var owner = constructor.Invoke([.. constructor.GetParameters().Select(_ => this)]);
            using (owner as IDisposable)
                (method.Invoke(owner, Arguments()) as Task)?.Wait();
            return true;
        }
        catch (Exception failure) when (failure is TargetInvocationException or AggregateException)
        {
            return false;
        }
    }

    private object?[] Arguments() =>
        Reflector.ConvertArguments(
            method.ResolveMethodArguments(row),
            [.. method.GetParameters().Select(parameter => parameter.ParameterType)]);

    public void WriteLine(string message)
    {
    }

    public void WriteLine(string format, params object[] args)
    {
    }
}
