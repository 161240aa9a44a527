using System.Collections;
using Biconvex.Dsl.Evaluation;

namespace Biconvex.Dsl.CompilerServices;

public sealed partial class Binder
{
    private readonly HashSet<string> _membersWithFixedData = [];

    /// <summary>Whether the generator proved of every member that binding it again would give the same data.</summary>
    internal bool HasFixedData
    {
        get
        {
            foreach (var constraint in Constraints.Items)
            {
                if (!_membersWithFixedData.Contains(constraint.Name))
                    return false;
            }
            return ObjectiveName is null || _membersWithFixedData.Contains(ObjectiveName);
        }
    }

    /// <summary>
    /// Checks that code which the generator could not see, and took for a function, gave one result twice.
    /// </summary>
    public static void Repeats<T>(T first, T second, string source)
    {
        if (!StructuralComparisons.StructuralEqualityComparer.Equals(first, second))
            throw new BindFault($"{source} gives another value each time, so keep each of its values in a local");
    }

    /// <summary>
    /// Notes that the data of the present member is proved to depend on no variable and on no earlier run.
    /// </summary>
    public void DataIsFixed() => _membersWithFixedData.Add(Member);
}
