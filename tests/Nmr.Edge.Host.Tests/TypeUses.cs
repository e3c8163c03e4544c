using Mono.Cecil;

namespace Nmr.Edge.Host.Tests;

/// <summary>Which type of a compiled project uses which. A nested type, such as a lambda's, counts as its outer type.</summary>
/// <remarks>The compiler copies a constant to where it is used, so a use of a <c>const</c> alone is not seen.</remarks>
internal static class TypeUses
{
    public static List<(string User, string Used)> In(string assembly)
    {
        using var module = ModuleDefinition.ReadModule(assembly);
        return
        [
            .. module
                .GetTypes()
                .SelectMany(user =>
                    Mentions(user).SelectMany(Types).Where(used => used.Scope == module).Select(used => (Outer(user), Outer(used)))
                )
                .Distinct(),
        ];
    }

    private static string Outer(TypeReference type) => type.FullName.Split('/', '`')[0];

    private static IEnumerable<object?> Mentions(TypeDefinition type) =>
        [
            type.BaseType,
            .. type.Interfaces.Select(implemented => implemented.InterfaceType),
            .. type.Fields,
            .. type.Methods,
            .. type
                .Methods.Prepend<IGenericParameterProvider>(type)
                .SelectMany(owner => owner.GenericParameters)
                .SelectMany(parameter => parameter.Constraints)
                .Select(constraint => constraint.ConstraintType),
            .. type
                .Methods.Concat<ICustomAttributeProvider>([type, .. type.Fields, .. type.Properties])
                .SelectMany(owner => owner.CustomAttributes)
                .Select(attribute => attribute.Constructor),
            .. type
                .Methods.Where(method => method.HasBody)
                .SelectMany(method =>
                    method
                        .Body.Instructions.Select(instruction => instruction.Operand)
                        .Concat(method.Body.Variables.Select(variable => variable.VariableType))
                        .Concat(method.Body.ExceptionHandlers.Select(handler => handler.CatchType))
                ),
        ];

    private static IEnumerable<TypeReference> Types(object? mention) =>
        mention switch
        {
            GenericInstanceType type => type.GenericArguments.Append(type.ElementType).SelectMany(Types),
            TypeSpecification type => Types(type.ElementType),
            GenericParameter => [],
            TypeReference type => [type],
            FieldReference field => Types(field.DeclaringType).Concat(Types(field.FieldType)),
            GenericInstanceMethod method => method.GenericArguments.SelectMany(Types).Concat(Types(method.ElementMethod)),
            MethodReference method => method
                .Parameters.Select(parameter => parameter.ParameterType)
                .Concat([method.DeclaringType, method.ReturnType])
                .SelectMany(Types),
            _ => [],
        };
}
