using System.Numerics;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;

namespace Nmr.Edge.Cli.Shell;

internal static class Platform
{
    /// <summary>This program's version, without its commit.</summary>
    public static string Version { get; } =
        typeof(Platform).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()?.InformationalVersion.Split('+')[0]
        ?? "0.0.0";

    /// <summary>Null unless this build's vectors are narrower than the processor's, as in a NativeAOT build for any x64.</summary>
    public static string? Handicap =>
        X86Base.IsSupported && Vector<double>.Count < 4 && (X86Base.CpuId(7, 0).Ebx & (1 << 5)) != 0
            ? "This processor has AVX2, but this build uses 128-bit vectors, so analysis is slower. `deploy/package` builds for AVX2."
            : null;

    /// <summary>The version, the architecture, how this build was compiled, and the vector instructions that its kernels use.</summary>
    public static string Describe()
    {
        var vectors =
            !Vector.IsHardwareAccelerated ? "no SIMD"
            : AdvSimd.Arm64.IsSupported ? "NEON"
            : Avx2.IsSupported ? "AVX2"
            : "SSE";
        var compiler = RuntimeFeature.IsDynamicCodeSupported ? "JIT" : "NativeAOT";
        return $"nmr-edge {Version} for {RuntimeInformation.ProcessArchitecture.ToString().ToLowerInvariant()}, {compiler}, {vectors} with {Vector<double>.Count} doubles a vector.";
    }
}
