// The interfaces of java.util.function that have methods of their own, or that the library calls. Any other needs no
// definition.

import { requireRef } from '../lang/throwable.ts';
import { JavaObject, type JavaRef } from '../object.ts';
import { javaClass, javaInterface } from '../types.ts';
import type { Lambda } from './interfaces.ts';

function lambdaOf(methods: Partial<Lambda>): JavaObject {
  return Object.assign(new LibraryLambda(), methods);
}

export class JavaSupplier extends javaInterface('java.util.function.Supplier', ['get$']) {}
export class JavaBiConsumer extends javaInterface('java.util.function.BiConsumer', ['accept$Object$Object']) {}
export class JavaToIntFunction extends javaInterface('java.util.function.ToIntFunction', ['applyAsInt$Object']) {}
export class JavaToLongFunction extends javaInterface('java.util.function.ToLongFunction', ['applyAsLong$Object']) {}
export class JavaToDoubleFunction extends javaInterface('java.util.function.ToDoubleFunction', [
  'applyAsDouble$Object',
]) {}

export class JavaConsumer extends javaInterface('java.util.function.Consumer', ['accept$Object']) {
  andThen$Consumer(this: Lambda, next: Lambda): JavaObject {
    const both = [this, requireRef(next)];
    return lambdaOf({
      accept$Object(item: JavaRef): void {
        for (const consumer of both) consumer.accept$Object(item);
      },
    });
  }
}

export class JavaPredicate extends javaInterface('java.util.function.Predicate', ['test$Object']) {
  negate$(this: Lambda): JavaObject {
    return lambdaOf({ test$Object: (item) => !this.test$Object(item) });
  }
  and$Predicate(this: Lambda, other: Lambda): JavaObject {
    requireRef(other);
    return lambdaOf({ test$Object: (item) => this.test$Object(item) && other.test$Object(item) });
  }
  or$Predicate(this: Lambda, other: Lambda): JavaObject {
    requireRef(other);
    return lambdaOf({ test$Object: (item) => this.test$Object(item) || other.test$Object(item) });
  }
}

function chained(first: Lambda, second: Lambda): JavaObject {
  return lambdaOf({ apply$Object: (item) => second.apply$Object(first.apply$Object(item)) });
}

export class JavaFunction extends javaInterface('java.util.function.Function', ['apply$Object']) {
  static identity$(): JavaObject {
    return lambdaOf({ apply$Object: (item) => item });
  }
  andThen$Function(this: Lambda, next: Lambda): JavaObject {
    return chained(this, requireRef(next));
  }
  compose$Function(this: Lambda, before: Lambda): JavaObject {
    return chained(requireRef(before), this);
  }
}

export class JavaBiFunction extends javaInterface('java.util.function.BiFunction', ['apply$Object$Object']) {}
export class JavaBinaryOperator extends javaInterface('java.util.function.BinaryOperator', [], JavaBiFunction) {}

export class JavaUnaryOperator extends javaInterface('java.util.function.UnaryOperator', [], JavaFunction) {
  static identity$(): JavaObject {
    return JavaFunction.identity$();
  }
}

class LibraryLambda extends javaClass(
  'java.util.function.Lambda',
  JavaObject,
  JavaConsumer,
  JavaPredicate,
  JavaUnaryOperator,
) {}
