using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;

namespace Nmr.Edge.Host.Upkeep;

internal static class Platform
{
    /// <summary>The version, the architecture, how this build was compiled, and the vector instructions that its kernels use.</summary>
    public static string Describe()
    {
        var vectors =
            !Vector.IsHardwareAccelerated ? "no SIMD"
            : AdvSimd.Arm64.IsSupported ? "NEON"
            : Avx2.IsSupported ? "AVX2"
            : "SSE";
        var compiler = RuntimeFeature.IsDynamicCodeSupported ? "JIT" : "NativeAOT";
        return $"nmr-edge {Updating.UpdateSettings.Version} for {RuntimeInformation.ProcessArchitecture.ToString().ToLowerInvariant()}, {compiler}, {vectors} with {Vector<double>.Count} doubles a vector.";
    }
}
