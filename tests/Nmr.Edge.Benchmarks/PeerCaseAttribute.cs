using System.Globalization;
using System.Reflection;
using BenchmarkDotNet.Running;

namespace Nmr.Edge.Benchmarks;

/// <summary>Names the peer's case that a benchmark is compared with. <c>{0}</c> stands for the benchmark's first parameter.</summary>
[AttributeUsage(AttributeTargets.Method)]
internal sealed class PeerCaseAttribute(string name) : Attribute
{
    public string Name => name;

    /// <summary>Empty for a benchmark with no peer.</summary>
    public static string Of(BenchmarkCase benchmark) =>
        string.Format(
            CultureInfo.InvariantCulture,
            benchmark.Descriptor.WorkloadMethod.GetCustomAttribute<PeerCaseAttribute>()?.Name ?? "",
            [.. benchmark.Parameters.Items.Select(parameter => parameter.Value)]
        );
}
