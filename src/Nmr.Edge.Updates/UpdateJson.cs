using System.Text.Json.Serialization;

namespace Nmr.Edge.Updates;

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true
)]
[JsonSerializable(typeof(Manifest))]
[JsonSerializable(typeof(UpdateStatus))]
[JsonSerializable(typeof(UpdateProgress))]
internal sealed partial class UpdateJson : JsonSerializerContext;
